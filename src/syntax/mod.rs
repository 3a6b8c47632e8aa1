//! The lexer and token cursor that all text formats share.

mod cursor;
mod lexer;

pub use cursor::Cursor;
pub use lexer::{Dialect, TokenKind};
