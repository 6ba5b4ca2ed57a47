//! Generates a small module: resources with subtypes, ONEOFs and selects, and a MIM that imports
//! only a part of them, some under other names.

use fastrand::Rng;

const RESOURCES: usize = 2;
const ENTITIES: usize = 7;

/// The text of the library, in the form that `fixture::split` reads. Its mapping is empty.
pub fn library(random: &mut Rng) -> String {
    let mut generator =
        Generator { random, entities: Vec::new(), types: Vec::new(), extensible: Vec::new() };
    let mut text = String::new();
    for index in 0..RESOURCES {
        let import = if index == 0 { String::new() } else { format!("USE FROM r{};", index - 1) };
        let declarations = generator.resource(index);
        text +=
            &format!("//- r{index}.exp\nSCHEMA r{index}; {import}\n{declarations}END_SCHEMA;\n");
    }
    text += &format!("//- m/mim.exp\nSCHEMA M_mim;\n{}END_SCHEMA;\n", generator.mim());
    text + "//- m/arm.exp\nSCHEMA M_arm; ENTITY Thing; END_ENTITY; END_SCHEMA;\n//- m/mapping.yaml\nae: []\n"
}

struct Generator<'a> {
    random: &'a mut Rng,
    entities: Vec<String>,
    /// The selects, and the aggregates that have a name.
    types: Vec<String>,
    extensible: Vec<String>,
}

impl Generator<'_> {
    fn entity(&mut self) -> String {
        self.random.choice(&self.entities).unwrap().clone()
    }

    fn entity_or_type(&mut self) -> String {
        if self.types.is_empty() || self.random.u8(..3) > 0 {
            return self.entity();
        }
        self.random.choice(&self.types).unwrap().clone()
    }

    fn resource(&mut self, index: usize) -> String {
        let first = self.entities.len();
        self.entities.extend((0..ENTITIES).map(|number| format!("e{index}{number}")));
        let mut text = self.defined_types(index);

        // Supertypes come earlier in the list, so there are no cycles.
        let mut supertypes = Vec::new();
        for own in first..self.entities.len() {
            let count = [0, 0, 1, 1, 1, 2][self.random.usize(..6)];
            supertypes.push(self.random.choose_multiple(self.entities[..own].to_vec(), count));
        }
        let names = self.entities[first..].to_vec();
        for (name, own_supertypes) in names.iter().zip(&supertypes) {
            let subtypes = names.iter().zip(&supertypes).filter(|(_, above)| above.contains(name));
            let subtypes: Vec<_> = subtypes.map(|(subtype, _)| subtype.as_str()).collect();
            text += &format!("ENTITY {name}");
            if subtypes.len() > 1 && self.random.u8(..4) > 0 {
                text += &format!(" SUPERTYPE OF (ONEOF ({}))", subtypes.join(", "));
            }
            if !own_supertypes.is_empty() {
                text += &format!(" SUBTYPE OF ({})", own_supertypes.join(", "));
            }
            text += &format!("; {} END_ENTITY;\n", self.attributes(name));
        }
        text
    }

    fn defined_types(&mut self, index: usize) -> String {
        let mut text = format!("TYPE list{index} = LIST OF {}; END_TYPE;\n", self.entity());
        self.types.push(format!("list{index}"));
        for number in 0..3 {
            let name = format!("s{index}{number}");
            let mut members = vec![self.entity(), self.entity_or_type()];
            members.dedup();
            let members = members.join(", ");
            let base = self.random.choice(&self.extensible).cloned().filter(|_| self.random.bool());
            let is_extensible = self.random.bool();
            let head = if is_extensible { "EXTENSIBLE SELECT" } else { "SELECT" };
            let base = base.map_or(String::new(), |base| format!("BASED_ON {base} WITH"));
            text += &format!("TYPE {name} = {head} {base} ({members}); END_TYPE;\n");
            if is_extensible {
                self.extensible.push(name.clone());
            }
            self.types.push(name);
        }
        text
    }

    fn attributes(&mut self, entity: &str) -> String {
        let ty = self.entity_or_type();
        match self.random.u8(..6) {
            0 => format!("{entity}_name : STRING;"),
            1 => format!("{entity}_items : SET OF {ty};"),
            2 => format!("{entity}_relating, {entity}_related : {ty};"),
            3 => format!("{entity}_of : {ty};"),
            4 => format!("DERIVE {entity}_derived : {ty} := ?;"),
            _ => String::new(),
        }
    }

    fn mim(&mut self) -> String {
        let all = [&self.entities[..], &self.types].concat();
        let (mut items, mut own) = (Vec::new(), String::new());
        for name in self.random.choose_multiple(all, 7) {
            let is_entity = self.entities.contains(&name);
            match self.random.u8(..6) {
                0 => items.push(format!("{name} AS my_{name}")),
                // The MIM gives the old name to a subtype of its own.
                1 if is_entity => {
                    items.push(format!("{name} AS base_{name}"));
                    own += &format!("ENTITY {name} SUBTYPE OF (base_{name}); END_ENTITY;\n");
                }
                _ => items.push(name),
            }
        }
        let last = RESOURCES - 1;
        let referenced = items.split_off(5).join(", ");
        format!(
            "USE FROM r{last} ({});\nREFERENCE FROM r{last} ({referenced});\n{own}",
            items.join(", ")
        )
    }
}
