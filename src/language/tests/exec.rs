//! The `exec` adapter.

use super::*;

const PROGRAM: &str = r#"read -r word < "${1:-/dev/stdin}"
case $word in
  crash) kill -SEGV $$ ;;
  loop) sleep 60 ;;
  flood) yes ;;
  memory) tail /dev/zero ;;
  daemon) sleep 60 & ;;
  [0-9]) exit "$word" ;;
esac
printf %s "$word" "$(ls)"; : > litter"#;

fn project(keys: &str) -> Project {
    Project::new(
        &format!("adapter = 'exec'\ntimeout = '500ms'\nmemory = '16MiB'\n{keys}"),
        &[("p.sh", PROGRAM)],
    )
}

#[test]
fn each_fault_is_charged_to_its_input() {
    let cases = [
        ("a", "text a"),
        ("crash", "SIGSEGV"),
        ("loop", "timeout"),
        ("flood", "output limit"),
        ("memory", "memory"),
        ("daemon", "text daemon"),
        ("2", "rejected exit 2"),
        ("b", "text b"),
    ];
    assert_outcomes(&mut *project("command = ['sh', 'p.sh']").start(2), &cases);
}

#[test]
fn braces_name_the_input_file_and_rejects_names_the_statuses() {
    let project = project("command = ['sh', 'p.sh', './{}']\nrejects = ['1']");
    assert_outcomes(
        &mut *project.start(1),
        &[("a", "text ainput"), ("1", "rejected exit 1"), ("2", "exit 2")],
    );
}

#[test]
fn a_missing_program_is_found_out_at_the_start() {
    let error = project("command = ['./nowhere']").try_start(1).err().unwrap();
    assert!(error.to_string().contains("cannot find"), "{error}");
}
