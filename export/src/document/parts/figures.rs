//! The annexes of EXPRESS-G: the paged figures, each with a caption, and each box a link.

use analysis::{Decl, Schema, Target};

use super::Described;
use crate::diagram::{BareFigure, Level, Link, bare_figures};
use crate::document::html::{Writer, put};
use crate::document::wording::Arg;

/// How many figures share an HTML page, in a document that is cut into pages.
const FIGURES_ON_A_PAGE: usize = 20;

const BOX_START: &str = "<g class=\"box\" data-link=\"";

impl<'db> Writer<'_, 'db> {
    /// The annex `letter`, whose title is the phrase `key`.
    pub(super) fn figures(&mut self, letter: &str, key: &str, described: &Described<'db>) {
        let (db, schema) = (self.db, described.schema);
        // A preview shows one page of a large schema, and laying out all its figures takes seconds.
        if self.plan.is_cut() && self.only_page.is_some() {
            return;
        }
        if let Some(own) =
            described.descriptions.under(None).iter().find(|found| found.is("__expressg"))
        {
            let message = "the `__expressg` figures are not in the document, which draws its own";
            self.warn(own.text.file, own.text.range().start(), message.to_owned());
        }

        let figures = bare_figures(db, schema);
        let count = figures.len();
        for (index, figure) in figures.iter().enumerate() {
            if self.plan.is_cut() && index % FIGURES_ON_A_PAGE == 0 {
                let [first, last] = [index + 1, count.min(index + FIGURES_ON_A_PAGE)]
                    .map(|page| format!("{letter}.{page}"));
                let label = self.fill(
                    "page_range",
                    &[("first", Arg::Text(&first)), ("last", Arg::Text(&last))],
                );
                self.start_page(self.figure_page(index + 1), label);
            }
            if index == 0 {
                self.clause(letter, key);
            }
            self.figure(letter, schema, figure, (index + 1, count));
        }
        if figures.is_empty() {
            self.clause(letter, key);
        }
    }

    fn figure(
        &mut self,
        letter: &str,
        schema: Schema<'db>,
        figure: &BareFigure,
        (page, pages): (usize, usize),
    ) {
        let (id, name) = (figure_id(letter, page), schema.name(self.db));
        let label = self.fill("figure", &[("number", Arg::Text(&format!("{letter}.{page}")))]);
        let key =
            if figure.level == Level::Schema { "figure_of_schemas" } else { "figure_of_entities" };
        let arguments =
            [("schema", Arg::Text(name)), ("page", Arg::Count(page)), ("pages", Arg::Count(pages))];
        let title = self.fill(key, &arguments);

        // Published descriptions refer to a page by either of these anchors.
        for anchor in [format!("{name}_expg{page}"), format!("{name}expg{page}")] {
            self.register_anchor(&anchor, &id, &label);
        }
        put!(self, "<figure class=\"diagram\" id=\"{id}\"><div>");
        for line in figure.svg.lines().filter(|line| !line.starts_with("<title>")) {
            let number = line.strip_prefix(BOX_START).and_then(|rest| rest.split('"').next());
            let link = number.and_then(|number| figure.links.get(number.parse::<usize>().ok()?));
            match link.and_then(|link| self.box_link_opener(letter, link)) {
                Some(opener) => put!(self, "{opener}{line}</a>\n"),
                None => self.html += line,
            }
        }
        let caption =
            self.fill("caption", &[("label", Arg::Html(&label)), ("title", Arg::Html(&title))]);
        put!(self, "</div><figcaption>{caption}</figcaption></figure>\n");
    }

    /// A page reference leads to the other page, and any other box to what it stands for.
    fn box_link_opener(&mut self, letter: &str, link: &Link) -> Option<String> {
        let db = self.db;
        if let Some(spot) = link.leads_to {
            let address = self.address_in(
                self.plan,
                &self.figure_page(spot.page),
                &figure_id(letter, spot.page),
            )?;
            return Some(format!("<a href=\"{address}\">"));
        }
        let is_named =
            |node: syntax::Node<'_>| node.name().is_some_and(|name| name.range() == link.range);
        let schema = Schema::at(db, link.file, link.range.start())?;
        if is_named(schema.placed(db)) {
            return self.link_opener(Target::Schema(schema));
        }
        // The box of a simple type, such as STRING, stands for no declaration.
        let decl =
            Decl::at(db, link.file, link.range.start()).filter(|decl| is_named(decl.placed(db)))?;
        self.link_opener(Target::Decl(decl))
    }

    fn figure_page(&self, figure: usize) -> String {
        match self.plan.is_cut() {
            true => format!("figures-{}.html", figure.div_ceil(FIGURES_ON_A_PAGE)),
            false => "index.html".to_owned(),
        }
    }
}

fn figure_id(letter: &str, page: usize) -> String {
    format!("figure-{}.{page}", letter.to_ascii_lowercase())
}
