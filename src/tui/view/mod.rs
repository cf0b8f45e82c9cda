//! Draws the state. A frame costs what is visible, and changes nothing but where the lists are scrolled to.

mod alignment;
mod dialogs;
mod evidence;
mod footer;
mod grid;
mod header;
mod layout;
mod mec;
mod pages;
mod pen;
mod reads;
mod sizes;
mod sse;
mod status;
mod tracks;

use ratatui::{Frame, layout::Rect, style::Style, text::Line};

use self::{grid::Grid, layout::Plan, pen::Pen};
use super::{
    board::Board,
    keys::Pane,
    state::{App, Target, Work},
    theme,
};

/// Returns what a click would hit.
pub fn draw(app: &App, frame: &mut Frame) -> Vec<(Rect, Target)> {
    let screen = frame.area();
    let plan = Plan::new(screen, app);
    let mut pen = Pen { buffer: frame.buffer_mut(), theme: app.theme, targets: Vec::new() };
    header::draw(&mut pen, plan.header, app);
    let mut grid = None;
    for &(pane, area) in &plan.panes {
        pen.clickable(area, Target::Pane(pane));
        let inside = pen.frame(area, &title(pane, app.board.as_ref(), area.width), pane == app.focus);
        match &app.board {
            Some(board) => draw_pane(&mut pen, pane, inside, app, board, &mut grid),
            None => draw_waiting(&mut pen, pane, inside, app),
        }
        if app.is_stale() {
            pen.restyle(inside, app.theme.faint().not_bold());
        }
    }
    status::draw(&mut pen, plan.status, screen, app);
    let cursor = footer::draw(&mut pen, plan.footer, app);
    dialogs::draw(&mut pen, plan.body, app);
    if app.theme.ascii {
        for cell in pen.buffer.content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
            cell.set_char(cell.symbol().chars().next().map_or('?', theme::ascii_for));
        }
    }
    let targets = pen.targets;
    if let Some(cursor) = cursor {
        frame.set_cursor_position(cursor);
    }
    targets
}

fn title(pane: Pane, board: Option<&Board>, width: u16) -> String {
    match (pane, board) {
        (Pane::Sse, _) => "1 SSE per k".into(),
        (Pane::Sizes, _) => "2 Cluster sizes".into(),
        (Pane::Mec, _) => if width < 50 { "3 MEC" } else { "3 MEC · mismatches to the strain" }.into(),
        (Pane::Alignment, None) => "4 Alignment".into(),
        (Pane::Alignment, Some(board)) => format!("4 Alignment · {}", alignment::subtitle(board)),
        (Pane::Evidence, board) => match board.and_then(Board::selected) {
            Some(strain) => format!("5 Evidence · {}", evidence::neighbour(strain)),
            None => "5 Evidence".into(),
        },
        (Pane::Reads, None) => "Rows".into(),
        (Pane::Reads, Some(board)) => reads::title(board),
    }
}

/// The alignment and the pile-up under it share one grid, so that their columns line up.
fn draw_pane(pen: &mut Pen, pane: Pane, inside: Rect, app: &App, board: &Board, grid: &mut Option<Grid>) {
    match pane {
        Pane::Sse => sse::draw(pen, inside, app, board),
        Pane::Sizes => sizes::draw(pen, inside, board),
        Pane::Mec => mec::draw(pen, inside, board),
        Pane::Alignment => alignment::draw(pen, inside, board, grid.insert(Grid::new(board, inside))),
        Pane::Evidence => evidence::draw(pen, inside, board),
        Pane::Reads => {
            let alone = grid.is_none();
            reads::draw(pen, inside, app, board, grid.get_or_insert_with(|| Grid::new(board, inside)), alone);
        }
    }
}

/// Before the first strains: the curve as it grows, and what each pane is for.
fn draw_waiting(pen: &mut Pen, pane: Pane, inside: Rect, app: &App) {
    let text = match (pane, &app.work) {
        (Pane::Sse, Work::Busy(progress)) if !progress.rungs.is_empty() => {
            return sse::draw_growing(pen, inside, &progress.rungs);
        }
        (Pane::Sse, _) => "How much is left unexplained by each number of strains, k.",
        (Pane::Sizes, _) => "Each strain's share of the sample.",
        (Pane::Mec, _) => "How well the rows fit their strain.",
        (Pane::Alignment, _) => "The strains, site by site.",
        (Pane::Evidence, _) => "Why the selected strain was called.",
        (Pane::Reads, _) => "The rows behind the selected strain.",
    };
    pen.put_wrapped(
        pen::slice(inside, 1, inside.width.saturating_sub(2).into()),
        &[Line::styled(text, pen.theme.faint())],
    );
}

/// The mark and number that stand for a strain in every pane. Returns the rest of the line.
fn strain_label(pen: &mut Pen, area: Rect, board: &Board, index: usize) -> Rect {
    let strains = &board.population().strains;
    let number = |index: usize| super::words::strain_number(&strains[index].name);
    let (style, selected) = (pen.theme.strain(board.colour(&strains[index])).bold(), index == board.strain);
    let rest = pen.put(area, if selected { "▶" } else { " " }, Style::new().bold());
    let label = format!("{:>1$}", number(index), number(strains.len() - 1).len());
    pen.clickable(area, Target::Strain(index));
    pen::after(pen.put(rest, &label, if selected { style.reversed() } else { style }), 1)
}
