//! A set of options with its files read, ready for any number of texts.

use super::{
    Driver, Expression, Extent, Options, Reader, Simplified,
    options::{Layout, WriteOptions},
};
use crate::{cost::Cost, expr::Result, rules::Rules};

pub struct Request {
    pub options: Options,
    pub driver: Driver,
    pub reader: Reader,
    /// The same driver for the cost `paper`, unless the options name a cost or the result is a record.
    for_paper: Option<Driver>,
    layout: Layout,
}

impl Request {
    /// With these rules in place of the built-in ones.
    pub fn new(options: Options, rules: Rules, layout: Layout) -> Result<Request> {
        let Options {
            read,
            write,
            search,
            ..
        } = &options;
        let mut driver = search.driver(options.rules.applied_to(rules)?)?;
        driver.options.explain = options.explain;
        driver.page = write.page(read, layout, search.symmetries);
        let may_choose_cost = !search.names_a_cost() && layout != Layout::Record;
        Ok(Request {
            reader: Reader::new(read)?,
            for_paper: may_choose_cost.then(|| driver.with_cost(Cost::Paper)),
            options,
            driver,
            layout,
        })
    }

    /// A driver that has been set going, with the cost for this input. That is `paper` where people will
    /// read an answer to chains and invariants.
    pub fn with_cost_for(&self, input: &Expression, started: Driver) -> Driver {
        match input.holds_letters() {
            true => self.with_cost_for_people(input, started),
            false => started,
        }
    }

    /// The same for an input that no user has typed, so that its letters say nothing.
    pub fn with_cost_for_people(&self, input: &Expression, started: Driver) -> Driver {
        let is_wanted = self.options.write.is_for_people(input);
        match self.for_paper.as_ref().filter(|_| is_wanted) {
            Some(for_paper) => started.with_cost_of(for_paper),
            None => started,
        }
    }

    /// The text of a result, and how far the check has confirmed that text.
    pub fn text(
        &self,
        result: &Simplified,
        write: &WriteOptions,
    ) -> Result<(String, Option<Extent>)> {
        let (expression, read) = (result.expression(), &self.options.read);
        write.text(expression, Some(&result.check), read, self.layout)
    }
}
