//! Colours and characters, fitted to what the terminal can show.
//!
//! No background is ever set, and every colour is of middle lightness, so that light and dark terminals read alike.
//! The hues follow the Okabe-Ito palette for colour-blind readers. Colour only repeats what a letter or number says.

use std::borrow::Cow;

use ratatui::style::{Color, Style};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Palette {
    Plain,
    Sixteen,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Theme {
    pub palette: Palette,
    pub ascii: bool,
}

/// A colour's number among 256, and its stand-in among 16.
#[derive(Clone, Copy)]
struct Hue(u8, Color);

const BLUE: Hue = Hue(32, Color::LightBlue);
const VERMILION: Hue = Hue(166, Color::Red);
const GREEN: Hue = Hue(29, Color::Green);
const PINK: Hue = Hue(169, Color::Magenta);
const GOLD: Hue = Hue(136, Color::Yellow);
const TEAL: Hue = Hue(37, Color::Cyan);
const VIOLET: Hue = Hue(98, Color::LightMagenta);
const BROWN: Hue = Hue(131, Color::LightRed);
/// The colour of warnings comes last.
const STRAIN_HUES: [Hue; 8] = [BLUE, GOLD, GREEN, PINK, TEAL, VIOLET, BROWN, VERMILION];
const GREY: Color = Color::Indexed(244);

impl Theme {
    pub fn from_environment() -> Self {
        Self::from_variables(|name| std::env::var(name).ok())
    }

    fn from_variables(lookup: impl Fn(&str) -> Option<String>) -> Self {
        let variable = |name: &str| lookup(name).filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable).unwrap_or_default().to_lowercase();
        let term = variable("TERM").unwrap_or_default();
        let rich = ["256", "direct", "kitty", "alacritty", "ghostty", "wezterm", "foot"];
        let palette = if variable("NO_COLOR").is_some() || term.starts_with("vt") {
            Palette::Plain
        } else if variable("COLORTERM").is_some() || rich.iter().any(|word| term.contains(word)) {
            Palette::Full
        } else {
            Palette::Sixteen
        };
        Self { palette, ascii: cfg!(unix) && !locale.contains("utf-8") && !locale.contains("utf8") }
    }

    fn paint(self, hue: Hue) -> Style {
        match self.palette {
            Palette::Plain => Style::new(),
            Palette::Sixteen => Style::new().fg(hue.1),
            Palette::Full => Style::new().fg(Color::Indexed(hue.0)),
        }
    }

    pub fn strain(self, colour: usize) -> Style {
        self.paint(STRAIN_HUES[colour % STRAIN_HUES.len()])
    }

    pub fn base(self, base: u8) -> Style {
        match base {
            b'A' => self.paint(GREEN),
            b'C' => self.paint(BLUE),
            b'G' => self.paint(GOLD),
            b'T' => self.paint(PINK),
            _ => Style::new(),
        }
    }

    pub fn accent(self) -> Style {
        self.paint(BLUE).bold()
    }

    pub fn good(self) -> Style {
        self.paint(GREEN)
    }

    pub fn alert(self) -> Style {
        self.paint(VERMILION).bold()
    }

    pub fn faint(self) -> Style {
        if self.palette == Palette::Full { Style::new().fg(GREY) } else { Style::new().dim() }
    }

    /// Text as it may reach the terminal: with no control character, and in ASCII where that is all there is.
    pub fn spell(self, text: &str) -> Cow<'_, str> {
        if !text.chars().any(|letter| letter.is_control() || (self.ascii && !letter.is_ascii())) {
            return Cow::Borrowed(text);
        }
        let mut spelt = String::new();
        for letter in text.chars() {
            match letter {
                _ if letter.is_control() => spelt.push('?'),
                _ if !self.ascii => spelt.push(letter),
                'ε' => spelt.push_str("eps"),
                'ρ' => spelt.push_str("rho"),
                '→' => spelt.push_str("->"),
                '←' => spelt.push_str("<-"),
                _ => spelt.push(ascii_for(letter)),
            }
        }
        Cow::Owned(spelt)
    }
}

/// The one ASCII character that stands for a drawing character.
pub fn ascii_for(letter: char) -> char {
    match letter {
        _ if letter.is_ascii() => letter,
        '─' | '–' | '−' | '▃' | '▄' => '-',
        '━' | '▅' | '▆' => '=',
        '│' | '┃' | '▏' | '▎' | '▍' => '|',
        '┌' | '┐' | '└' | '┘' | '┏' | '┓' | '┗' | '┛' => '+',
        '█' | '▇' | '▉' | '▊' | '▋' | '▌' => '#',
        '▁' | '▂' => '_',
        '·' | '…' | '\u{2801}'..='\u{28ff}' => '.',
        '\u{2800}' => ' ',
        '●' | '±' => '*',
        '◉' => '@',
        '◆' => 'o',
        '▶' | '›' => '>',
        '‹' => '<',
        '▲' | '↑' => '^',
        '▼' | '↓' => 'v',
        '×' => 'x',
        _ => '?',
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn theme(variables: &[(&str, &str)]) -> Theme {
        Theme::from_variables(|name| variables.iter().find(|(key, _)| *key == name).map(|(_, value)| (*value).into()))
    }

    #[test]
    fn the_environment_chooses_the_palette() {
        assert_eq!(theme(&[("TERM", "tmux-256color")]).palette, Palette::Full);
        assert_eq!(theme(&[("TERM", "linux")]).palette, Palette::Sixteen);
        assert_eq!(theme(&[("TERM", "xterm-256color"), ("NO_COLOR", "1")]).palette, Palette::Plain);
        assert_eq!(theme(&[("TERM", "xterm-256color"), ("NO_COLOR", "")]).palette, Palette::Full);
    }

    #[cfg(unix)]
    #[test]
    fn the_strongest_locale_variable_chooses_the_characters() {
        assert!(!theme(&[("LANG", "en_GB.utf8")]).ascii);
        assert!(theme(&[("LANG", "C.UTF-8"), ("LC_ALL", "C")]).ascii);
        assert_eq!(theme(&[]).spell("ε 1→2 \x1b[2J"), "eps 1->2 ?[2J");
    }
}
