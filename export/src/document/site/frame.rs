//! What stands around the text of each page: the head, the bar with the search, and the contents.

use crate::document::Wording;
use crate::document::html::{Heading, Page, escaped};

/// Near the start of every file of a site. A file without it is someone else's, and is left alone.
pub const GENERATOR_MARK: &str = "express-lsp doc";

pub const STYLE: &str = include_str!("site.css");
pub const SCRIPT: &str = include_str!("site.js");

pub struct Frame<'a> {
    wording: &'a Wording,
    /// The way from the page to the site's folder. `None` for a page that stands alone.
    root: Option<&'a str>,
}

impl<'a> Frame<'a> {
    pub fn in_site(wording: &'a Wording, root: &'a str) -> Frame<'a> {
        Frame { wording, root: Some(root) }
    }

    /// For a page that holds its own style and script, and has no site to search.
    pub fn alone(wording: &'a Wording) -> Frame<'a> {
        Frame { wording, root: None }
    }

    pub fn document_page(
        &self,
        title: &str,
        pages: &[Page],
        headings: &[Heading],
        index: usize,
    ) -> String {
        let (page, title) = (&pages[index], escaped(title));
        let contents = self.contents(pages, headings, index);
        let pager = self.pager(pages, index);
        if page.label.is_empty() {
            let main = [&*page.cover, &contents, &page.body, &pager].concat();
            return self.page(&title, &main);
        }
        let home = if self.root.is_some() {
            format!("<a href=\"index.html\">{title}</a>")
        } else {
            title.clone()
        };
        let cover =
            format!("<header class=\"cover\"><h1>{home}</h1><p>{}</p></header>\n", page.label);
        let main = [&*cover, &contents, &page.body, &pager].concat();
        self.page(&format!("{title}: {}", page.label), &main)
    }

    /// A whole HTML file. `title` and `main` are HTML.
    pub fn page(&self, title: &str, main: &str) -> String {
        let say = |key: &str| self.wording.say(key);
        let (assets, tools) = match self.root {
            Some(root) => (
                format!(
                    "<link rel=\"stylesheet\" href=\"{root}site.css\">\n<script src=\"{root}site.js\"></script>"
                ),
                format!(
                    "<a class=\"home\" href=\"{root}index.html\">{library}</a>\n\
                     <div class=\"search\" role=\"search\" data-root=\"{root}\" data-nothing=\"{}\" data-more=\"{}\">\
                     <input type=\"search\" placeholder=\"{search} (/)\" aria-label=\"{search}\" autocomplete=\"off\" \
                     spellcheck=\"false\" role=\"combobox\" aria-expanded=\"false\" aria-controls=\"search-results\">\
                     <ul id=\"search-results\" role=\"listbox\" hidden></ul></div>",
                    say("search_nothing"),
                    say("search_more"),
                    library = say("library"),
                    search = say("search"),
                ),
            ),
            None => (format!("<style>{STYLE}</style>\n<script>{SCRIPT}</script>"), String::new()),
        };
        format!(
            r##"<!DOCTYPE html>
<!-- Written by {GENERATOR_MARK}. -->
<html lang="{language}" dir="{direction}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
{assets}
</head>
<body>
<a class="skip" href="#main-text">{skip}</a>
<div class="bar">
<button class="menu" type="button" aria-label="{contents}" aria-expanded="false">☰</button>
{tools}
<button class="theme" type="button" aria-label="{theme}" title="{theme}">◐</button>
</div>
<main class="document">
{main}</main>
</body>
</html>
"##,
            language = say("language"),
            direction = say("direction"),
            skip = say("skip_to_text"),
            contents = say("contents"),
            theme = say("theme"),
        )
    }

    /// The headings of the page at `index`. Of the other pages, only their clauses and their labels.
    fn contents(&self, pages: &[Page], headings: &[Heading], index: usize) -> String {
        let mut entries = Vec::new();
        for (number, page) in pages.iter().enumerate() {
            let own = headings.iter().filter(|heading| heading.page == number);
            let (clauses, below): (Vec<_>, Vec<_>) =
                own.clone().partition(|heading| heading.depth == 1);
            let entry = |heading: &Heading| {
                let file_name = if number == index { "" } else { &page.file_name };
                (
                    heading.depth,
                    format!("<a href=\"{file_name}#{}\">{}</a>", heading.id, heading.html),
                )
            };
            if number == index {
                entries.extend(own.map(entry));
            } else if self.root.is_some() {
                entries.extend(clauses.iter().map(|&heading| entry(heading)));
                if number > 0 && (clauses.is_empty() || !below.is_empty()) {
                    entries.push((2, format!("<a href=\"{}\">{}</a>", page.file_name, page.label)));
                }
            }
        }
        navigation(self.wording, &entries)
    }

    fn pager(&self, pages: &[Page], index: usize) -> String {
        if pages.len() == 1 || self.root.is_none() {
            return String::new();
        }
        let neighbours = [
            (index.checked_sub(1), "prev", "previous_page"),
            (Some(index + 1), "next", "next_page"),
        ];
        let mut html = String::from("<nav class=\"pager\">");
        for (neighbour, relation, key) in neighbours {
            if let Some(page) = neighbour.and_then(|neighbour| pages.get(neighbour)) {
                let words = self.wording.say(key);
                html += &format!("<a rel=\"{relation}\" href=\"{}\">{words}</a>", page.file_name);
            }
        }
        html + "</nav>\n"
    }
}

/// The contents, as nested lists of links. Each entry has its depth, from 1.
pub fn navigation(wording: &Wording, entries: &[(usize, String)]) -> String {
    let title = wording.say("contents");
    let mut html =
        format!("<nav class=\"contents\" aria-label=\"{title}\"><p class=\"label\">{title}</p>");
    let mut open = 0;
    for (depth, link) in entries {
        let depth = (*depth).min(open + 1);
        if depth > open {
            html += "<ul>";
        } else {
            html += &"</li></ul>".repeat(open - depth);
            html += "</li>";
        }
        html += "<li>";
        html += link;
        open = depth;
    }
    html += &"</li></ul>".repeat(open);
    html + "</nav>\n<div id=\"main-text\" tabindex=\"-1\"></div>\n"
}
