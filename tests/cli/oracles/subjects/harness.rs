//! The subject of the export tests, as in harness.py.

pub fn run(data: &[u8]) -> Result<impl std::fmt::Display, ()> {
    let (third, big) = (0.1 + 0.2, (1u64 << 62) + 1);
    match data {
        b"=" => Ok(format!(r#"{{"third": {third}, "list": [1, null, "é\n"], "big": {big}}}"#)),
        b"!" => Err(()),
        b"?" => panic!(),
        _ => Ok(format!("hex {}", data.iter().map(|byte| format!("{byte:02x}")).collect::<String>())),
    }
}
