// The driver for a Rust harness that returns text. The module `harness` is declared when this is built.

fn hex(text: &str) -> String {
    text.bytes().map(|byte| format!("{byte:02x}")).collect()
}

fn outcome(input: &[u8]) -> (&'static str, String, String) {
    let Ok(text) = std::str::from_utf8(input) else {
        return ("rejected", "Utf8Error".into(), "the input is not UTF-8".into());
    };
    match harness::run(text) {
        Ok(result) => ("text", result, String::new()),
        Err(error) => ("rejected", std::any::type_name_of_val(&error).into(), error.to_string()),
    }
}

fn main() {
    for line in std::io::stdin().lines() {
        let line = line.expect("the input is hexadecimal");
        let byte = |at| u8::from_str_radix(&line[at..at + 2], 16).expect("the input is hexadecimal");
        let input: Vec<u8> = (0..line.len()).step_by(2).map(byte).collect();
        let (kind, first, second) = outcome(&input);
        println!("{kind} {} {}", hex(&first), hex(&second));
    }
}
