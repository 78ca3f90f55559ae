-- MySQL dump 10.13
/*!40101 SET NAMES utf8mb4 */;

# Loads data/*.csv; don't run twice.
CREATE TABLE IF NOT EXISTS `reading` (
  `id` int unsigned NOT NULL AUTO_INCREMENT,
  `note` mediumtext COMMENT "the gauge's \"note\"",
  PRIMARY KEY (`id`)
) ENGINE=InnoDB;

INSERT INTO `reading` VALUES (1,'it\'s calm\n'),(2,'two
lines');

DELIMITER $$
CREATE PROCEDURE latest() BEGIN SELECT max(id) INTO @id FROM reading; END$$
DELIMITER ;
