//! Reads an SVG back as a person would see it, knowing nothing of how it was laid out.

use std::collections::BTreeMap;

use quick_xml::events::Event;

/// Left, top, right and bottom. A segment of a line has no width or no height.
#[derive(Clone, Copy, Debug)]
pub struct Area(f64, f64, f64, f64);

impl Area {
    fn grown(self, by: f64) -> Area {
        Area(self.0 - by, self.1 - by, self.2 + by, self.3 + by)
    }

    fn overlaps(self, other: Area) -> bool {
        self.0 < other.2 && other.0 < self.2 && self.1 < other.3 && other.1 < self.3
    }

    fn holds(self, other: Area) -> bool {
        self.0 <= other.0 && self.1 <= other.1 && other.2 <= self.2 && other.3 <= self.3
    }

    fn is_level(self) -> bool {
        self.1 == self.3
    }
}

#[derive(Debug, Default)]
pub struct Element {
    pub tag: String,
    pub attributes: BTreeMap<String, String>,
    pub text: String,
}

impl Element {
    pub fn get(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", |value| value)
    }

    fn area(&self) -> Area {
        let n = |name: &str| self.get(name).parse::<f64>().unwrap();
        match &*self.tag {
            "rect" => Area(n("x"), n("y"), n("x") + n("width"), n("y") + n("height")),
            "ellipse" => {
                Area(n("cx") - n("rx"), n("cy") - n("ry"), n("cx") + n("rx"), n("cy") + n("ry"))
            }
            "circle" => Area(n("cx"), n("cy"), n("cx"), n("cy")).grown(n("r")),
            _ => {
                let size = n("font-size");
                Area(n("x"), n("y") - 0.75 * size, n("x") + n("textLength"), n("y") + 0.22 * size)
            }
        }
    }

    fn segments(&self) -> Vec<Area> {
        let data = self.get("d").replace('M', " M ").replace('H', " H ").replace('V', " V ");
        let (mut words, mut segments) = (data.split_whitespace(), Vec::new());
        let (mut x, mut y) = (0.0f64, 0.0f64);
        while let Some(command) = words.next() {
            let from = (x, y);
            let mut number = || words.next().unwrap().parse::<f64>().unwrap();
            match command {
                "M" => (x, y) = (number(), number()),
                "H" => x = number(),
                _ => y = number(),
            }
            if command != "M" {
                segments.push(Area(x.min(from.0), y.min(from.1), x.max(from.0), y.max(from.1)));
            }
        }
        segments
    }
}

/// A box or a line: its `g` element, and then the elements in that.
pub struct Group(pub Vec<Element>);

impl Group {
    pub fn all<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Element> {
        self.0.iter().filter(move |element| element.tag == tag)
    }

    pub fn text(&self) -> String {
        self.all("text").map(|it| &*it.text).collect::<Vec<_>>().join(" ").replace(". ", ".")
    }

    fn area(&self) -> Area {
        self.0[1].area()
    }

    fn is_dashed(&self) -> bool {
        !self.0[1].get("stroke-dasharray").is_empty()
    }

    pub fn is_thick(&self) -> bool {
        self.0[1].get("stroke-width") == "3"
    }

    /// Whether two lines have an end of a segment in common, as they have where a branch forks again.
    pub fn meets(&self, other: &Group) -> bool {
        let ends = |line: &Group| -> Vec<_> {
            line.0[1].segments().iter().flat_map(|it| [(it.0, it.1), (it.2, it.3)]).collect()
        };
        ends(self).iter().any(|end| ends(other).contains(end))
    }

    /// How far the nearest corner of its first label is from a box.
    pub fn label_distance(&self, to: &Group) -> f64 {
        let (Area(left, top, right, bottom), to) =
            (self.all("text").next().unwrap().area(), to.area());
        (left - to.2).max(to.0 - right).max(0.0).hypot((top - to.3).max(to.1 - bottom).max(0.0))
    }

    /// What kind of box its outline makes it.
    pub fn shape(&self) -> &'static str {
        let detail = self.0[2..].iter().find(|it| it.get("fill") == "none");
        let is_left = |rule: &Element| {
            let x: f64 = rule.get("d")[1..].split(' ').next().unwrap().parse().unwrap();
            x - self.area().0 < self.area().2 - x
        };
        match (&*self.0[1].tag, self.is_dashed(), detail) {
            ("ellipse", _, None) => "constraint",
            ("ellipse", _, Some(_)) => "total constraint",
            (_, false, None) if !self.0[1].get("rx").is_empty() => "page reference",
            (_, false, None) => "entity",
            (_, true, None) => "defined",
            (_, false, Some(inner)) if inner.tag == "rect" => "used",
            (_, true, Some(inner)) if inner.tag == "rect" => "referenced",
            (_, false, Some(rule)) if rule.get("d").contains('h') => "schema",
            (_, false, Some(_)) => "simple",
            (_, true, Some(rule)) if is_left(rule) => "select",
            (_, true, Some(_)) => "enumeration",
        }
    }
}

#[derive(Default)]
pub struct Drawing {
    /// Those in no group, the `svg` element first.
    pub loose: Vec<Element>,
    pub boxes: Vec<Group>,
    pub lines: Vec<Group>,
}

impl Drawing {
    pub fn read(svg: &str) -> Drawing {
        let mut reader = quick_xml::Reader::from_str(svg);
        let (mut drawing, mut group) = (Drawing::default(), Vec::new());
        loop {
            let event = reader.read_event().unwrap();
            let starts_group = matches!(&event, Event::Start(tag) if tag.name().as_ref() == "g");
            let open =
                if starts_group || !group.is_empty() { &mut group } else { &mut drawing.loose };
            match event {
                Event::Start(tag) | Event::Empty(tag) => {
                    let attributes = tag.attributes().map(Result::unwrap);
                    let attributes =
                        attributes.map(|it| (it.key.as_ref().into(), it.value.into())).collect();
                    open.push(Element {
                        tag: tag.name().as_ref().into(),
                        attributes,
                        text: String::new(),
                    });
                }
                Event::Text(text) => open.last_mut().unwrap().text += text.trim_matches('\n'),
                Event::GeneralRef(name) => {
                    open.last_mut().unwrap().text +=
                        quick_xml::escape::resolve_xml_entity(&name).unwrap();
                }
                Event::End(tag) if tag.name().as_ref() == "g" => {
                    let is_box = group[0].get("class") == "box";
                    let groups = if is_box { &mut drawing.boxes } else { &mut drawing.lines };
                    groups.push(Group(std::mem::take(&mut group)));
                }
                Event::Eof => return drawing,
                _ => {}
            }
        }
    }

    pub fn size(&self) -> (i32, i32) {
        (self.loose[0].get("width").parse().unwrap(), self.loose[0].get("height").parse().unwrap())
    }

    /// The boxes that a line touches without a circle, and with one.
    fn ends(&self, line: &Group) -> [Vec<String>; 2] {
        self.touched(line).map(|boxes| {
            let mut names: Vec<_> = boxes.iter().map(|&index| self.boxes[index].text()).collect();
            names.sort();
            names
        })
    }

    /// The indices of the boxes that a line touches without a circle, and with one.
    pub fn touched(&self, line: &Group) -> [Vec<usize>; 2] {
        let boxes: &[Area] = &Vec::from_iter(self.boxes.iter().map(Group::area));
        let touching = |areas: Vec<Area>| {
            let touched = |area: Area| {
                (0..boxes.len()).filter(move |&index| boxes[index].overlaps(area.grown(0.5)))
            };
            areas.into_iter().flat_map(touched).collect()
        };
        let circles = line.all("circle").filter(|it| it.get("class") == "paper");
        [touching(line.0[1].segments()), touching(circles.map(Element::area).collect())]
    }

    /// Each box and each line in words, sorted.
    pub fn describe(&self) -> String {
        let mut boxes: Vec<_> =
            self.boxes.iter().map(|it| format!("{}: {}\n", it.shape(), it.text())).collect();
        boxes.sort();
        boxes.dedup();
        let describe = |line: &Group| {
            let [plain, circled] = self.ends(line).map(|names| names.join(", "));
            let stroke = if line.is_thick() {
                "=="
            } else if line.is_dashed() {
                ".."
            } else {
                "--"
            };
            format!("{plain} {stroke}{}{stroke}o {circled}", line.text()).trim().to_owned() + "\n"
        };
        let mut lines: Vec<_> = self.lines.iter().map(describe).collect();
        lines.sort();
        let notes =
            self.loose.iter().filter(|it| it.tag == "text").map(|it| format!("{}\n", it.text));
        boxes.into_iter().chain(lines).chain(notes).collect()
    }

    /// All that makes it hard to read.
    pub fn flaws(&self) -> Vec<String> {
        let mut flaws = Vec::new();
        let page = self.loose.iter().find(|it| it.tag == "rect").unwrap().area();
        let labels = self
            .lines
            .iter()
            .flat_map(|it| it.all("text"))
            .chain(self.loose.iter().filter(|it| it.tag == "text"));
        let labels: Vec<_> = labels.map(|it| (it.text.clone(), it.area())).collect();
        let solids: Vec<_> = self
            .boxes
            .iter()
            .map(|it| (it.text(), it.area().grown(0.5)))
            .chain(labels.clone())
            .collect();
        for (index, (name, area)) in solids.iter().enumerate() {
            flaws.extend((!page.holds(*area)).then(|| format!("`{name}` is off the page")));
            let overlapped = solids[..index].iter().filter(|other| other.1.overlaps(*area));
            flaws.extend(overlapped.map(|(other, _)| format!("`{name}` overlaps `{other}`")));
        }
        for group in &self.boxes {
            let spilt = group.all("text").filter(|text| !group.area().holds(text.area()));
            flaws.extend(spilt.map(|text| format!("`{}` leaves its box", text.text)));
        }

        // A line starts inside the rectangle of an ellipse, at the curve.
        let rectangles = self.boxes.iter().filter(|it| it.0[1].tag == "rect");
        let obstacles: Vec<_> = rectangles.map(|it| (it.text(), it.area())).chain(labels).collect();
        let mut earlier: Vec<Area> = Vec::new();
        for line in &self.lines {
            let (name, segments) = (line.text(), line.0[1].segments());
            for area in segments.iter().copied().chain(line.all("circle").map(Element::area)) {
                flaws.extend((!page.holds(area)).then(|| format!("line `{name}` is off the page")));
                let crossed = obstacles.iter().filter(|obstacle| obstacle.1.overlaps(area));
                flaws.extend(crossed.map(|(other, _)| format!("line `{name}` crosses `{other}`")));
            }
            for segment in &segments {
                let Area(left, top, right, bottom) = *segment;
                let band = if segment.is_level() {
                    Area(left, top - 3.5, right, bottom + 3.5)
                } else {
                    Area(left - 3.5, top, right + 3.5, bottom)
                };
                let is_along =
                    |other: &Area| other.is_level() == segment.is_level() && band.overlaps(*other);
                flaws.extend(
                    earlier
                        .iter()
                        .any(is_along)
                        .then(|| format!("line `{name}` runs along another")),
                );
            }
            flaws.extend((!is_connected(&segments)).then(|| format!("line `{name}` is broken")));
            let circles = line.all("circle").filter(|it| it.get("class") == "paper").count();
            flaws.extend(
                (self.ends(line)[1].len() != circles)
                    .then(|| format!("line `{name}` ends at no box")),
            );
            earlier.extend(segments);
        }
        flaws
    }
}

fn is_connected(segments: &[Area]) -> bool {
    let mut rest = segments.to_vec();
    let mut pending = Vec::from_iter(rest.pop());
    while let Some(segment) = pending.pop() {
        pending.extend(rest.extract_if(.., |other| segment.grown(0.1).overlaps(*other)));
    }
    rest.is_empty()
}
