//! Panics on one pair of numbers and on one word, and misbehaves on demand.

pub fn run(text: &str) {
    if let Some((x, y)) = text.strip_prefix("sums ").and_then(|rest| rest.split_once(' ')) {
        let (Ok(x), Ok(y)) = (x.parse::<i64>(), y.parse::<i64>()) else { return };
        if x + y == 1234567 {
            assert!(3 * x - y != 1765433);
        }
    } else if let Some(word) = text.strip_prefix("word ") {
        let secret: String = "cinohpolyx".chars().rev().collect();
        assert!(word != secret);
    } else {
        match text {
            "crash" => panic!("on purpose"),
            "loop" => loop {},
            "overflow" => drop(descend(0)),
            "exit" => std::process::exit(0),
            "flood" => loop {
                println!("{:999}", "flood");
            },
            "hoard" => loop {
                std::mem::forget(vec![1u8; 1 << 20]);
            },
            _ => {}
        }
    }
}

fn descend(depth: u64) -> u64 {
    descend(depth + 1) + 1
}
