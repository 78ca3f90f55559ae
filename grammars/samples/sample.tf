# One bucket for each tide gauge.
variable "stations" {
  type    = set(string)
  default = ["skagen", "rømø"]
}

resource "aws_s3_bucket" "readings" {
  for_each = { for name in var.stations : name => upper(name) if name != "" }
  bucket   = "tides-${replace(each.key, "ø", "o")}\t$${literal}"
  days     = 1.5e2 /* about
                      five months */

  policy = <<-POLICY
    It's "open" %{ if var.public }to all%{ endif }.
  POLICY
}
