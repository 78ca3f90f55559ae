//! Which bundled grammar serves a file, by its name or its first line.

use std::fs;

use serde_json::Value;

use super::sample;
use crate::support::Project;

/// Checks that the files get the tokens and diagnostics that `-g` gives them. After its first
/// line each has the grammar's sample, which no other grammar lexes alike.
#[track_caller]
fn check_served(grammar: &str, sample_file: &str, files: &[(&str, &str)]) {
    let project = Project::new();
    // JSON and JSONC differ only in what they say of a comment.
    let body = fs::read_to_string(sample(sample_file)).unwrap() + "// end\n";
    let mut arguments = vec!["lex", "--format", "json"];
    for (name, first_line) in files {
        project.write(name, format!("{first_line}\n{body}"));
        arguments.push(name);
    }
    let found = project.run(&arguments);
    let named = project.run(&[&arguments[..], &["-g", grammar]].concat());
    assert_eq!(found.stderr, named.stderr, "{grammar}");
    assert!(!named.stdout.is_empty(), "{grammar}");
    assert_eq!(found.stdout.lines().zip(named.stdout.lines()).find(|(a, b)| a != b), None);
}

#[test]
fn files_are_served_by_name() {
    for (grammar, sample, names) in [
        ("cpp", "sample.cpp", "a.h a.hpp a.c++ config.h.in"),
        ("csv", "sample.csv", "a.tsv"),
        ("dockerfile", "sample.dockerfile", "Dockerfile Dockerfile.dev Containerfile"),
        ("go", "sample.go", "dockerfile.go makefile.go"),
        ("hcl", "sample.tf", "a.tfvars .terraform.lock.hcl"),
        ("ini", "sample.ini", "my.cnf .env.local .git/config a.mount .flake8"),
        ("javascript", "sample.jsx", "a.jsx a.js a.mjs"),
        ("json", "sample.json", "package.json a.ipynb composer.lock a.js.map"),
        ("jsonc", "sample.jsonc", ".babelrc .eslintrc tsconfig.base.json .vscode/a.json"),
        ("jsonc", "sample.jsonc", "api-extractor.json appsettings.Development.json tslint.json"),
        ("log", "sample.log", "a.log.1 a.log.10 a.log-20240501 syslog.2 access_log"),
        ("make", "sample.mk", "Makefile GNUmakefile Makefile.am debian/rules"),
        ("python", "sample.py", "SConstruct a.bzl"),
        ("shell", "sample.sh", ".zshrc .bash_logout a.zsh .envrc PKGBUILD"),
        ("sql", "sample.sql", "a.sql a.pks"),
        ("typescript", "sample.ts", "a.d.ts a.mts"),
        ("xml", "sample.xml", "a.svg a.csproj web.config"),
        ("yaml", "sample.yaml", "a.yml .clang-format CITATION.cff"),
    ] {
        let files: Vec<_> = names.split(' ').map(|name| (name, "")).collect();
        check_served(grammar, sample, &files);
    }
}

#[test]
fn files_with_no_known_name_are_served_by_their_first_line() {
    for (grammar, sample, lines) in [
        ("shell", "sample.sh", "#!/bin/sh|#!/usr/bin/env bash|#! /bin/zsh -f|#!/bin/dash\r"),
        ("python", "sample.py", "#!/usr/bin/python3.11 -u|#!/usr/bin/env -S uv run --script"),
        ("python", "sample.py", "#!/home/sh/bin/python"),
        ("javascript", "sample.jsx", "#!/usr/bin/env node"),
        ("typescript", "sample.ts", "#!/usr/bin/env -S deno run|#!/usr/bin/env -S npx tsx"),
        ("lua", "sample.lua", "#!/usr/bin/lua5.4"),
        ("make", "sample.mk", "#!/usr/bin/make -f"),
        ("html", "sample.html", "<!doctype HTML>"),
        ("xml", "sample.xml", "<?xml version='1.0'?>"),
        ("diff", "sample.diff", "diff --git a/b b/b"),
        ("cpp", "sample.cpp", "// <vector> -*- C++ -*-"),
    ] {
        let files: Vec<_> = ["a", "b", "c", "d"].into_iter().zip(lines.split('|')).collect();
        check_served(grammar, sample, &files);
    }
}

#[test]
fn another_interpreter_is_not_taken_for_a_known_one() {
    for line in ["#!/usr/bin/fish", "#!/bin/tcsh", "#!/usr/bin/env shake", "#!/opt/node/bin/perl"] {
        let project = Project::new();
        project.write("script", line);
        assert_eq!(project.run(&["lex", "script"]).code, 2, "{line}");
    }
}

#[test]
fn a_dump_is_mysql_by_its_first_line() {
    let dumps = [
        ("a.sql", "-- MySQL dump 10.13  Distrib 8.0.36"),
        ("b.sql", r"/*M!999999\- enable the sandbox mode */"),
        ("c.sql", "-- phpMyAdmin SQL Dump"),
    ];
    check_served("mysql", "sample.mysql.sql", &dumps);
    check_served("sql", "sample.sql", &[("a.sql", "-- PostgreSQL database dump")]);
}

#[test]
fn a_fence_finds_its_grammar_by_the_names_that_people_write() {
    let project = Project::new();
    let fences = "js:javascript TS:typescript jsx:javascript py:python bash:shell sh:shell yml:yaml \
        c++:cpp rs:rust sql:sql json:json Dockerfile:dockerfile makefile:make terraform:hcl";
    let fences: Vec<_> = fences.split(' ').map(|pair| pair.split_once(':').unwrap()).collect();
    let text: String = fences.iter().map(|(tag, _)| format!("```{tag}\n1\n```\n")).collect();
    project.write("a.md", text);
    let tokens = project.run(&["lex", "--format", "json", "a.md"]).stdout;
    let tokens = tokens.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let mut guests: Vec<_> = tokens.map(|token| token["grammar"].clone()).collect();
    guests.dedup();
    guests.retain(Value::is_string);
    assert_eq!(guests, fences.iter().map(|(_, grammar)| *grammar).collect::<Vec<_>>());
}
