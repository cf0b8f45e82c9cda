//! The one table of keys. The bindings, the help and the hints all come from it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::scroll::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Sse,
    Sizes,
    Mec,
    Alignment,
    Evidence,
    Reads,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Back,
    On,
}

impl Way {
    pub fn sign(self) -> isize {
        if self == Self::On { 1 } else { -1 }
    }

    /// The next index round a ring of `total`.
    pub fn around(self, index: usize, total: usize) -> usize {
        (index + total).saturating_add_signed(self.sign()) % total.max(1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intent {
    Vertical(Step),
    Sideways(Step),
    /// Along the alignment where that has the focus, else down the list.
    Far(Step),
    Focus(Pane),
    NextPane(Way),
    Zoom,
    Open,
    Close,
    Difference(Way),
    Find,
    Contig(Way),
    Dots,
    Baseline,
    AllSites,
    RowSites,
    Protein,
    Epsilon(Way),
    Splits(Way),
    Strains(Way),
    Automatic,
    Region,
    WholeRegion,
    Type,
    Reject,
    Merge,
    Candidates,
    Unphased,
    Note,
    Undo,
    Order,
    Unassigned,
    Write,
    Info,
    Help,
    Mouse,
    Redraw,
    Suspend,
    Interrupt,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Plain(KeyCode),
    Control(char),
}

pub struct Binding {
    pub keys: &'static [(Key, Intent)],
    /// How the keys are written.
    pub label: &'static str,
    /// A word or two for the bottom line.
    pub hint: &'static str,
    pub help: &'static str,
}

const fn bind(label: &'static str, hint: &'static str, help: &'static str, keys: &'static [(Key, Intent)]) -> Binding {
    Binding { keys, label, hint, help }
}

const fn key(letter: char) -> Key {
    Key::Plain(KeyCode::Char(letter))
}

#[rustfmt::skip]
pub const SECTIONS: &[(&str, &[Binding])] = {
    use {Intent::*, Key::*, KeyCode as K, Step::*, Way::*};
    &[
        ("Move", &[
            bind("↑↓", "strain", "select a strain, or a row of a list (also k, j)", &[
                (Plain(K::Up), Vertical(By(-1))), (Plain(K::Down), Vertical(By(1))),
                (key('k'), Vertical(By(-1))), (key('j'), Vertical(By(1))),
            ]),
            bind("←→", "site", "along the sites (also h, l)", &[
                (Plain(K::Left), Sideways(By(-1))), (Plain(K::Right), Sideways(By(1))),
                (key('h'), Sideways(By(-1))), (key('l'), Sideways(By(1))),
            ]),
            bind("H/L", "page", "a screen of sites to the left / right", &[
                (key('H'), Sideways(Pages(-1))), (key('L'), Sideways(Pages(1))),
            ]),
            bind("PgUp/PgDn", "page", "a screen back / on", &[
                (Plain(K::PageUp), Far(Pages(-1))), (Plain(K::PageDown), Far(Pages(1))),
            ]),
            bind("Home/End", "ends", "to the start / end", &[(Plain(K::Home), Far(First)), (Plain(K::End), Far(Last))]),
            bind("n/N", "difference", "next / previous site where the strain differs", &[
                (key('n'), Difference(On)), (key('N'), Difference(Back)),
            ]),
            bind("/", "find", "find a position, a mutation or a row's name", &[(key('/'), Find)]),
            bind("</>", "contig", "previous / next contig", &[(key('<'), Contig(Back)), (key('>'), Contig(On))]),
            bind("1-5", "pane", "focus a pane", &[
                (key('1'), Focus(Pane::Sse)), (key('2'), Focus(Pane::Sizes)), (key('3'), Focus(Pane::Mec)),
                (key('4'), Focus(Pane::Alignment)), (key('5'), Focus(Pane::Evidence)),
            ]),
            bind("Tab", "pane", "next pane", &[(Plain(K::Tab), NextPane(On)), (Plain(K::BackTab), NextPane(Back))]),
            bind("z", "zoom", "zoom the pane to the whole screen, and back", &[(key('z'), Zoom)]),
        ]),
        ("Look", &[
            bind(".", "letters", "dots or letters", &[(key('.'), Dots)]),
            bind("b", "baseline", "against the reference, consensus or this strain", &[(key('b'), Baseline)]),
            bind("v", "all sites", "variant sites or all", &[(key('v'), AllSites)]),
            bind("V", "more sites", "also the sites where only the rows vary", &[(key('V'), RowSites)]),
            bind("t", "protein", "amino acids or bases", &[(key('t'), Protein)]),
            bind("i", "info", "about the sample: warnings, error rates, decisions", &[(key('i'), Info)]),
        ]),
        ("Tune", &[
            bind("e/E", "ε", "lower ε for more strains / raise it for fewer", &[
                (key('e'), Epsilon(Back)), (key('E'), Epsilon(On)),
            ]),
            bind("s/S", "splits", "lower / raise S, the parts solved apart", &[
                (key('s'), Splits(Back)), (key('S'), Splits(On)),
            ]),
            bind("[ ]", "k", "pin k, the number of strains, one lower / higher", &[
                (key('['), Strains(Back)), (key(']'), Strains(On)),
            ]),
            bind("a", "auto", "choose k automatically again", &[(key('a'), Automatic)]),
            bind("r/R", "region", "solve the stretch in view / everything", &[(key('r'), Region), (key('R'), WholeRegion)]),
            bind(":", "type", "type a command or a value", &[(key(':'), Type)]),
        ]),
        ("Review", &[
            bind("Enter", "review", "the evidence and the rows behind the strain", &[(Plain(K::Enter), Open)]),
            bind("Esc", "back", "back", &[(Plain(K::Esc), Close)]),
            bind("o", "order", "order the rows by linkage, position or misfit", &[(key('o'), Order)]),
            bind("U", "unassigned", "the rows that no strain took", &[(key('U'), Unassigned)]),
            bind("x", "reject", "reject the strain", &[(key('x'), Reject)]),
            bind("m", "merge", "merge it into another", &[(key('m'), Merge)]),
            bind("c", "candidates", "candidates left out, to promote one", &[(key('c'), Candidates)]),
            bind("p", "unphased", "variants that no strain explains", &[(key('p'), Unphased)]),
            bind("#", "note", "write a note on the strain", &[(key('#'), Note)]),
            bind("u", "undo", "undo the last decision", &[(key('u'), Undo)]),
            bind("w", "write", "write the result with its decisions", &[(key('w'), Write)]),
        ]),
        ("Terminal", &[
            bind("M", "mouse", "mouse off, to select text, or on", &[(key('M'), Mouse)]),
            bind("Ctrl-L", "redraw", "draw the screen afresh", &[(Control('l'), Redraw)]),
            bind("Ctrl-Z", "suspend", "suspend; fg comes back", &[(Control('z'), Suspend)]),
            bind("Ctrl-C", "leave", "leave at once; decisions are kept for next time", &[(Control('c'), Interrupt)]),
            bind("?", "help", "this help", &[(key('?'), Help), (Plain(K::F(1)), Help)]),
            bind("q", "quit", "quit", &[(key('q'), Quit)]),
        ]),
    ]
};

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    SECTIONS.iter().flat_map(|(_, bindings)| *bindings)
}

pub fn intent(event: KeyEvent) -> Option<Intent> {
    let pressed = match event.code {
        KeyCode::Char(letter) if event.modifiers.contains(KeyModifiers::CONTROL) => Key::Control(letter),
        code => Key::Plain(code),
    };
    bindings().flat_map(|binding| binding.keys).find(|(key, _)| *key == pressed).map(|(_, intent)| *intent)
}

pub fn binding(intent: Intent) -> Option<&'static Binding> {
    bindings().find(|binding| binding.keys.iter().any(|(_, bound)| *bound == intent))
}

/// What is worth hinting at in a pane, the most useful first.
pub fn hints(pane: Pane) -> &'static [Intent] {
    use {Intent::*, Way::On};
    const DOWN: Intent = Vertical(Step::By(1));
    const RIGHT: Intent = Sideways(Step::By(1));
    match pane {
        Pane::Sse => &[Epsilon(On), Strains(On), Automatic, Splits(On), Region, Zoom, Type, NextPane(On)],
        Pane::Sizes | Pane::Mec => &[DOWN, Open, Reject, Merge, Candidates, Undo, Unphased, Note, Zoom, NextPane(On)],
        Pane::Alignment => &[
            DOWN,
            Open,
            Epsilon(On),
            Splits(On),
            Strains(On),
            Reject,
            RIGHT,
            Difference(On),
            Find,
            AllSites,
            Dots,
            Baseline,
            Protein,
            Candidates,
            Undo,
            NextPane(On),
            Zoom,
            Info,
        ],
        Pane::Evidence => &[Close, Open, Difference(On), Reject, Merge, Note, Undo, Zoom],
        Pane::Reads => &[Close, Difference(On), Reject, Merge, Order, Note, AllSites, RowSites, Undo, Unassigned, Zoom],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice() {
        let keys: Vec<Key> = bindings().flat_map(|binding| binding.keys).map(|(key, _)| *key).collect();
        for (index, key) in keys.iter().enumerate() {
            assert!(!keys[..index].contains(key), "{key:?}");
        }
    }

    #[test]
    fn the_manual_names_every_key() {
        let manual = include_str!("../../docs/explorer.md").replace("` / `", "/");
        for binding in bindings().filter(|binding| binding.label.is_ascii()) {
            assert!(manual.contains(&format!("`{}`", binding.label)), "{}", binding.label);
        }
    }
}
