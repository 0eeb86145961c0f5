//! Follows docs/tutorial.md: saves its files, runs its commands, and looks for the output that it shows.

use crate::support::{Sandbox, assert_contains, repository};

#[test]
fn the_tutorial_works_as_it_is_written() {
    let tutorial = std::fs::read_to_string(repository("docs/tutorial.md")).unwrap();
    let pieces: Vec<&str> = tutorial.split("```").collect();
    let (sandbox, mut printed) = (Sandbox::new(&[]), String::new());
    for [prose, block] in pieces.as_chunks().0 {
        match block.split_once('\n').unwrap() {
            ("sh", commands) => {
                for command in commands.lines() {
                    let status =
                        command.split_once("# exit status ").map_or(0, |(_, status)| status.parse().unwrap());
                    printed = super::shell(&sandbox, command, status).stdout;
                }
            }
            ("output", lines) => lines.lines().for_each(|line| assert_contains(&printed, line)),
            // The prose ends with the file's name.
            (_, content) => sandbox.write(prose.rsplit('`').nth(1).unwrap(), content),
        }
    }
    assert_contains(&sandbox.read("results.xml"), "failures=\"0\"");
}
