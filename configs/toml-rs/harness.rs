//! Parses a TOML document. The table's `Display`, which writes it out again, is the result.

pub fn parse(text: &str) -> Result<toml::Table, toml::de::Error> {
    text.parse()
}
