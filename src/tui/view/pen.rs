//! The only way that text reaches the screen: spelt by the theme, and clipped to its area.

use std::ops::Range;

use ratatui::{
    buffer::Buffer,
    layout::Rect,
    style::Style,
    text::{Line, Span},
    widgets::{Block, BorderType, Clear, Widget},
};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::tui::{state::Target, theme::Theme, words};

pub struct Pen<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: Theme,
    /// What a click would hit. Later entries lie on top.
    pub targets: Vec<(Rect, Target)>,
}

/// Line `index` of an area, which is empty below its end.
pub fn line(area: Rect, index: usize) -> Rect {
    Rect { height: u16::from(index < usize::from(area.height)), ..below(area, index) }
}

/// An area without its first lines.
pub fn below(area: Rect, lines: usize) -> Rect {
    let lines = lines.min(area.height.into()) as u16;
    Rect { y: area.y + lines, height: area.height - lines, ..area }
}

/// An area without its first columns.
pub fn after(area: Rect, columns: usize) -> Rect {
    let columns = columns.min(area.width.into()) as u16;
    Rect { x: area.x + columns, width: area.width - columns, ..area }
}

/// So many columns of an area, from `start` on.
pub fn slice(area: Rect, start: usize, columns: usize) -> Rect {
    let rest = after(area, start);
    Rect { width: columns.min(rest.width.into()) as u16, ..rest }
}

/// The line under a box's inside, without the corners.
pub fn lower_border(inside: Rect) -> Rect {
    Rect { y: inside.bottom(), height: inside.height.min(1), ..inside }
}

impl Pen<'_> {
    pub fn width(&self, text: &str) -> usize {
        self.theme.spell(text).width()
    }

    /// Writes on the area's first line, ending in `…` if it does not fit, and returns what is left of that line.
    pub fn put(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        if area.is_empty() {
            return area;
        }
        let (text, room) = (self.theme.spell(text), usize::from(area.width));
        let cut = room > 3 && text.trim_end().width() > room;
        let (mut end, _) = self.buffer.set_stringn(area.x, area.y, &text, room - usize::from(cut), style);
        if cut {
            end = self.buffer.set_stringn(end, area.y, "…", 1, style).0;
        }
        after(area, usize::from(end - area.x))
    }

    /// Writes at the right edge, and returns what is left before the text.
    pub fn put_right(&mut self, area: Rect, text: &str, style: Style) -> Rect {
        let start = usize::from(area.width).saturating_sub(self.width(text));
        self.put(after(area, start), text, style);
        slice(area, 0, start)
    }

    pub fn put_line(&mut self, area: Rect, line: &Line) -> Rect {
        line.iter().fold(area, |rest, span| self.put(rest, &span.content, line.style.patch(span.style)))
    }

    /// Writes a line after line, and returns the area below them.
    pub fn put_lines(&mut self, area: Rect, lines: &[Line]) -> Rect {
        for (index, text) in lines.iter().enumerate().take(area.height.into()) {
            self.put_line(line(area, index), text);
        }
        below(area, lines.len())
    }

    pub fn put_wrapped(&mut self, area: Rect, paragraphs: &[Line]) -> Rect {
        let lines = self.wrap(paragraphs, area.width);
        self.put_lines(area, &lines)
    }

    /// Breaks paragraphs between words. Unlike ratatui's wrapping, it says how many lines there are.
    pub fn wrap(&self, paragraphs: &[Line], width: u16) -> Vec<Line<'static>> {
        let width = usize::from(width).max(1);
        let mut lines = Vec::new();
        for paragraph in paragraphs {
            let (mut current, mut used) = (Line::default(), 0);
            for span in paragraph {
                let text = self.theme.spell(&span.content);
                for word in text.split_inclusive(' ').flat_map(|word| pieces(word, width)) {
                    if used > 0 && word != " " && used + word.trim_end().width() > width {
                        lines.push(std::mem::take(&mut current));
                        used = 0;
                    }
                    used += word.width();
                    current.push_span(Span::styled(word.to_owned(), paragraph.style.patch(span.style)));
                }
            }
            lines.push(current);
        }
        lines
    }

    /// Draws a box with a title, heavy when it has the focus, and returns its inside.
    pub fn frame(&mut self, area: Rect, title: &str, focused: bool) -> Rect {
        let (border, style) =
            if focused { (BorderType::Thick, self.theme.accent()) } else { (BorderType::Plain, self.theme.faint()) };
        let block = Block::bordered().border_type(border).border_style(style.not_bold());
        let inside = block.inner(area).intersection(area);
        Clear.render(area, self.buffer);
        block.render(area, self.buffer);
        let top = slice(area, 1, inside.width.into());
        self.put(top, &format!("{title} "), if focused { style } else { Style::reset().bold() });
        inside
    }

    /// Writes on a box's lower border, at its left.
    pub fn caption(&mut self, inside: Rect, text: &str) {
        self.put(lower_border(inside), &format!(" {text} "), self.theme.faint());
    }

    /// Says on a box's lower border which part of a list is in view, unless all is.
    pub fn extent(&mut self, inside: Rect, shown: &Range<usize>, total: usize) {
        if shown.len() < total && !shown.is_empty() {
            let text =
                format!(" {}–{} of {} ", words::count(shown.start + 1), words::count(shown.end), words::count(total));
            self.put_right(lower_border(inside), &text, Style::reset());
        }
    }

    pub fn restyle(&mut self, area: Rect, style: Style) {
        self.buffer.set_style(area, style);
    }

    pub fn clickable(&mut self, area: Rect, target: Target) {
        self.targets.push((area, target));
    }
}

/// A word in pieces that are no wider than a line.
fn pieces(word: &str, width: usize) -> impl Iterator<Item = &str> {
    let mut used = 0;
    word.split_inclusive(move |letter: char| {
        used += letter.width().unwrap_or(0);
        let full = used >= width;
        used *= usize::from(!full);
        full
    })
}

/// A bar to an eighth of a cell. Anything above nothing shows.
pub fn bar(share: f64, width: usize) -> String {
    let eighths = ((share.clamp(0.0, 1.0) * width as f64 * 8.0).round() as usize).max(usize::from(share > 0.0));
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

/// One cell of a column chart. Anything above nothing shows.
pub fn level(share: f64) -> &'static str {
    [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"][(share.clamp(0.0, 1.0) * 8.0).ceil() as usize]
}
