//! Text inside a shell command or an XML document.

/// A word that a POSIX shell reads back as it is.
pub(crate) fn shell(word: &str) -> String {
    // A NUL is the only thing that the quoter ever refuses.
    shlex::Quoter::new().allow_nul(true).quote(word).unwrap_or_default().into_owned()
}

/// Text for an element or an attribute.
pub(crate) fn xml(text: &str) -> String {
    quick_xml::escape::escape(xml_characters(text)).into_owned()
}

/// XML 1.0 cannot hold most control characters even as references, so these are spelt out.
pub(crate) fn xml_characters(text: &str) -> String {
    let piece = |c: char| match c {
        '\n' | '\t' => c.into(),
        '\0'..='\x1f' | '\u{FFFE}' | '\u{FFFF}' => c.escape_unicode().collect(),
        _ => String::from(c),
    };
    text.chars().map(piece).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_every_word_back() {
        let words = ["", "plain/path.c", "a=b", "it's a $ubject", "~", "{a,b}", "!x", "\"\\\n`", "é *", "#"];
        let line = format!("printf '%s\\0' {}", words.map(shell).join(" "));
        let output = std::process::Command::new("sh").args(["-c", &line]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), words.join("\0") + "\0");
    }

    #[test]
    fn xml_holds_no_markup_and_no_control_character() {
        assert_eq!(xml("<a b=\"&\">\x1b"), "&lt;a b=&quot;&amp;&quot;&gt;\\u{1b}");
    }
}
