//! ANTLR grammars, `parse` and `learn`.
