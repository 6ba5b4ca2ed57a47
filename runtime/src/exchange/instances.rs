//! Reads the instances of a DATA section, and links the references to them.

use analysis::Rule;
use rustc_hash::FxHashMap;
use syntax::TextRange;

use super::lexer::TokenKind;
use super::reader::{Broken, Read, Reader};
use super::views::number_in;
use super::{
    Cell, Instance, InstanceId, Kind, Numbers, StoredInstance, StoredRecord, StoredRecords,
};

/// How many records a complex instance may have.
const MAX_RECORDS: usize = 1000;

impl Reader<'_> {
    pub fn instances(&mut self) {
        let mut records = Vec::new();
        // In edition 1, other instances may stand between an instance's name and its records.
        let mut scopes = Vec::new();
        loop {
            let name = if self.token.kind == TokenKind::InstanceName {
                let name = self.advance().range;
                self.within = self.number(name);
                if self.expect(TokenKind::Equals, "`=`").is_err() {
                    self.finish(name, false, &mut records, Err(Broken));
                    continue;
                }
                if self.text.as_bytes().get(usize::from(self.token.range.start())) == Some(&b'&')
                    && self.is_at("&SCOPE")
                {
                    self.advance();
                    self.has_scopes = true;
                    scopes.push(name);
                    continue;
                }
                name
            } else if let Some(name) = scopes.pop_if(|_| self.is_at("ENDSCOPE")) {
                self.within = number_in(&self.text[name]);
                self.advance();
                if let Err(broken) = self.exports() {
                    self.finish(name, false, &mut records, Err(broken));
                    continue;
                }
                name
            } else if self.is_at_section_end() {
                break;
            } else {
                self.unexpected("an instance such as `#1=NAME(…);`");
                self.recover();
                continue;
            };
            let is_complex = self.eat(TokenKind::Open);
            let read = self.records(is_complex, &mut records);
            self.finish(name, is_complex, &mut records, read);
        }
        for name in scopes {
            self.syntax(name, "the `&SCOPE` of this instance has no `ENDSCOPE`".into());
        }
    }

    fn number(&mut self, name: TextRange) -> Option<u64> {
        self.within = number_in(&self.text[name]);
        match self.within {
            Some(0) => _ = self.syntax(name, "the numbers of instances start at 1".into()),
            Some(_) => {}
            None => self.fault(Rule::DataLimit, name, "this number does not fit in 64 bits".into()),
        }
        self.within
    }

    /// `/#1, #2/`
    fn exports(&mut self) -> Read {
        if !self.eat(TokenKind::Slash) {
            return Ok(());
        }
        loop {
            self.expect(TokenKind::InstanceName, "an instance's number")?;
            if !self.eat(TokenKind::Comma) {
                return self.expect(TokenKind::Slash, "`,` or `/`");
            }
        }
    }

    fn records(&mut self, is_complex: bool, records: &mut Vec<StoredRecord>) -> Read {
        self.record(0, records)?;
        while is_complex && !self.eat(TokenKind::Close) {
            if self.token.kind != TokenKind::Keyword {
                return Err(self.unexpected("the name of an entity, or `)`"));
            }
            if records.len() == MAX_RECORDS {
                let message = format!("a complex instance may have {MAX_RECORDS} parts at most");
                self.fault(Rule::DataLimit, self.token.range, message);
                return Err(Broken);
            }
            self.record(0, records)?;
        }
        Ok(())
    }

    fn finish(
        &mut self,
        name: TextRange,
        is_complex: bool,
        records: &mut Vec<StoredRecord>,
        read: Read,
    ) {
        let mut is_broken = read.is_err();
        if !is_broken && self.token.kind != TokenKind::Semicolon {
            self.unexpected("`;`");
            // With only its `;` missing, an instance is still whole.
            is_broken = !self.is_at_instance() && !self.is_at_section_end();
        }
        if is_broken {
            self.recover();
        } else {
            self.eat(TokenKind::Semicolon);
        }
        if let Some(number) = self.within.take() {
            self.has_gap |= !self.out.instances.is_empty()
                && Some(number) != self.highest_number.checked_add(1);
            self.highest_number = self.highest_number.max(number);
            let records = match records[..] {
                // With a scope, the first keyword after the instance's name is not the record's.
                [only]
                    if !is_complex
                        && !is_broken
                        && !self.has_scopes
                        && let Ok(name) = only.name.try_into() =>
                {
                    StoredRecords::Own { head: only.head, name }
                }
                _ => self.listed(records, is_complex, is_broken),
            };
            let range = TextRange::new(name.start(), self.passed);
            self.out.instances.push(StoredInstance { range, records });
        }
        records.clear();
        if self.out.instances.len().is_multiple_of(4096) {
            (self.poll)();
        }
    }

    fn listed(
        &mut self,
        records: &[StoredRecord],
        is_complex: bool,
        is_broken: bool,
    ) -> StoredRecords {
        let (first, count) = (self.out.records.len() as u32, records.len() as u16);
        self.out.records.extend_from_slice(records);
        if is_complex {
            StoredRecords::Complex { first, count, is_broken }
        } else {
            StoredRecords::Simple { first, count, is_broken }
        }
    }

    /// Indexes the instances by number, and reports the numbers that are used twice.
    fn index_numbers(&mut self) {
        let highest = self.highest_number;
        let first = self.out.instances().next().map(Instance::number);
        if let Some(first) = first
            && !self.has_gap
            && self.external.is_empty()
        {
            self.out.numbers = Numbers::Consecutive { first };
            return;
        }
        let is_dense = highest <= self.out.instances.len() as u64 * 16 + 1024;
        let mut table = vec![u32::MAX; if is_dense { highest as usize + 1 } else { 0 }];
        let mut map = FxHashMap::default();
        let mut repeated = Vec::new();
        for (index, instance) in (0..).zip(self.out.instances()) {
            let number = instance.number();
            let entry = if is_dense {
                &mut table[number as usize]
            } else {
                map.entry(number).or_insert(u32::MAX)
            };
            if *entry == u32::MAX && !self.external.contains(&number) {
                *entry = index;
            } else {
                repeated.push(InstanceId(index));
            }
        }
        self.out.numbers = if is_dense { Numbers::Dense(table) } else { Numbers::Sparse(map) };
        for id in repeated {
            let instance = self.out.instance(id);
            let (number, range) = (instance.number(), instance.name_range());
            let records: Vec<_> = instance.records().map(|record| record.stored).collect();
            self.out.instances[id.index()].records =
                self.listed(&records, instance.is_complex(), true);
            self.within = Some(number);
            self.syntax(range, format!("an earlier instance already has the number #{number}"));
        }
    }

    /// Points each reference at its instance.
    pub fn link(&mut self) {
        self.index_numbers();
        let mut cells = std::mem::take(&mut self.out.cells);
        for chunk in cells.chunks_mut(1 << 16) {
            (self.poll)();
            for cell in chunk.iter_mut().filter(|cell| cell.kind() == Kind::Dangling) {
                let Some(number) = number_in(&self.text[cell.start as usize..][..cell.payload()])
                else {
                    continue;
                };
                if let Some(instance) = self.out.find(number) {
                    *cell = Cell::new(Kind::Reference, cell.start.into(), instance.id().index());
                } else if self.external.contains(&number) {
                    *cell = Cell::new(Kind::External, cell.start.into(), cell.payload());
                }
            }
        }
        self.out.cells = cells;
    }
}
