//! The executable statements that are known to be harmless, and what each may change.

use super::text::{
    designator, is_balanced, leading_name, loop_variable, parenthesised, sides, split,
    without_construct_name, words,
};

/// What a statement does with the names that follow its keyword.
#[derive(Clone, Copy)]
enum Role {
    /// It changes none of them.
    Control,
    /// It may change any of them.
    Storage,
    /// It acts on a file, and may change any of them.
    File,
    Input,
    Output,
    Call,
    SelectCase,
    /// It opens a construct in which they have second names.
    Association,
    End,
}

/// Where one keyword is the start of another, the longer comes first.
const KEYWORDS: [(&str, Role); 41] = [
    ("continue", Role::Control),
    ("elseif", Role::Control),
    ("elsewhere", Role::Control),
    ("else", Role::Control),
    ("endif", Role::Control),
    ("enddo", Role::Control),
    ("exit", Role::Control),
    ("cycle", Role::Control),
    ("goto", Role::Control),
    ("case", Role::Control),
    ("typeis", Role::Control),
    ("classis", Role::Control),
    ("classdefault", Role::Control),
    ("rank", Role::Control),
    ("return", Role::Control),
    ("stop", Role::Control),
    ("errorstop", Role::Control),
    ("pause", Role::Control),
    ("allocate", Role::Storage),
    ("deallocate", Role::Storage),
    ("nullify", Role::Storage),
    ("open", Role::File),
    ("close", Role::File),
    ("inquire", Role::File),
    ("rewind", Role::File),
    ("backspace", Role::File),
    ("endfile", Role::File),
    ("flush", Role::File),
    ("read", Role::Input),
    ("write", Role::Output),
    ("print", Role::Output),
    ("call", Role::Call),
    ("selectcase", Role::SelectCase),
    ("selecttype", Role::Association),
    ("selectrank", Role::Association),
    ("associate", Role::Association),
    ("endselect", Role::End),
    ("endassociate", Role::End),
    ("endblock", Role::End),
    ("endwhere", Role::End),
    ("endforall", Role::End),
];

/// The constructs that matter here. Loops and `if` give no name and no assignment another meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    SelectCase,
    /// It may declare names of its own.
    Block,
    /// Its names stand for other variables, or its assignments work on whole arrays.
    Special,
}

#[derive(Debug, Default)]
pub struct Action<'a> {
    /// The variables that it may set, or to which it gives a second name.
    pub assigned: Vec<&'a str>,
    /// The parts that may call functions.
    pub expressions: Vec<&'a str>,
    /// What follows `call`.
    pub call: Option<&'a str>,
    /// It may read a namelist, and so set variables that it does not name.
    pub may_assign_any: bool,
    pub uses_file: bool,
    pub(super) opens: Option<Construct>,
    pub(super) closes: bool,
}

impl<'a> Action<'a> {
    /// `None` for a statement of any other kind. The text is in small letters, without blanks or the contents of strings.
    pub fn parse(text: &'a str) -> Option<Action<'a>> {
        is_balanced(text).then_some(())?;
        let (mut action, mut text) = (Action::default(), without_construct_name(text));
        while let Some((keyword @ ("if" | "where" | "forall"), rest)) = leading_name(text)
            && !has_target(text)
        {
            let (condition, guarded) = parenthesised(rest)?;
            action.expressions.push(condition);
            if guarded.is_empty() {
                action.opens = Some(Construct::Special);
                return (keyword != "if").then_some(action);
            }
            let is_labels = |text: &str| text.bytes().all(|byte| b"0123456789,".contains(&byte));
            if guarded == "then" || is_labels(guarded) {
                return Some(action);
            }
            text = guarded;
        }
        action.add(text)?;
        Some(action)
    }

    fn add(&mut self, text: &'a str) -> Option<()> {
        let names = |text: &'a str| words(text).map(|(name, _)| name);
        if has_target(text) {
            let (name, rest) = designator(text)?;
            self.assigned.push(name);
            self.assigned
                .extend(rest.strip_prefix("=>").into_iter().flat_map(names));
            self.expressions.push(text);
            return Some(());
        }
        if text == "block" {
            self.opens = Some(Construct::Block);
            return Some(());
        }
        if let Some((variable, bounds)) = loop_variable(text) {
            self.assigned.push(variable);
            self.expressions.push(bounds);
            return Some(());
        }
        if let Some(head) = text.strip_prefix("do") {
            return self.add_loop(head.trim_start_matches(|at: char| "0123456789,".contains(at)));
        }
        let (role, rest) = KEYWORDS
            .iter()
            .find_map(|(keyword, role)| Some((*role, text.strip_prefix(keyword)?)))?;
        // A name such as STOP_IF is a macro that the command line defines.
        (!rest.starts_with('_') || rest.starts_with("__file__")).then_some(())?;
        let (control, items) = parenthesised(rest).unwrap_or(("", rest));
        match role {
            Role::Control => {}
            Role::Storage | Role::File => self.assigned.extend(names(rest)),
            Role::Input => {
                self.assigned.extend(names(rest));
                self.may_assign_any = items.is_empty() || leading_name(items) == Some((rest, ""));
            }
            Role::Output => {
                let is_counter = |after: &str| after.starts_with('=') && !after.starts_with("==");
                let counters = words(items).filter(|(_, after)| is_counter(after));
                self.assigned.extend(counters.map(|(name, _)| name));
                let results = split(control, b',').into_iter().filter_map(sides);
                self.assigned
                    .extend(results.flat_map(|(_, value)| names(value)));
                // The unit may be a string that is written to.
                self.assigned.extend(designator(control).map(|unit| unit.0));
            }
            Role::Call => {
                designator(rest).filter(|(_, after)| after.is_empty())?;
                self.call = Some(rest);
                return Some(());
            }
            Role::SelectCase => self.opens = Some(Construct::SelectCase),
            Role::Association => {
                let selector = |pair: &'a str| pair.split_once("=>").map_or(pair, |both| both.1);
                let selectors = split(control, b',').into_iter().map(selector);
                let variables = selectors.filter_map(designator);
                self.assigned
                    .extend(variables.filter_map(|(name, after)| after.is_empty().then_some(name)));
                self.opens = Some(Construct::Special);
            }
            Role::End => self.closes = true,
        }
        self.uses_file = matches!(role, Role::File | Role::Input | Role::Output);
        self.expressions.push(rest);
        Some(())
    }

    /// Takes a loop with no counter, from after its label. A new variable would be missing from the
    /// lists that may follow `do concurrent`, and a typed index would hide another name.
    fn add_loop(&mut self, head: &'a str) -> Option<()> {
        if head.is_empty() {
            return Some(());
        }
        let rest = head
            .strip_prefix("while")
            .or(head.strip_prefix("concurrent"))?;
        let (inside, after) = parenthesised(rest)?;
        self.expressions.push(inside);
        (after.is_empty() && !inside.contains("::")).then_some(())
    }
}

/// Whether this is an assignment of a value or of a pointer, whatever keyword its first name begins with.
pub(super) fn has_target(text: &str) -> bool {
    sides(text).is_some() || designator(text).is_some_and(|(_, rest)| rest.starts_with("=>"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_to_set_a_variable_is_seen() {
        for text in [
            "if(a)k(1)%b=2",
            "outer:do10,k=1,3",
            "forall(i=1:2)where(m)k=0",
            "read(5,*)a,k",
            "write(6,*,iostat=k)a",
            "print*,(a(k),k=1,2)",
            "values=>k",
            "associate(a=>b+1,c=>k(1))",
            "allocate(a(2),stat=k)",
        ] {
            let action = Action::parse(text).unwrap();
            assert!(action.assigned.contains(&"k"), "{text}");
        }
        assert!(
            Action::parse("print*,k==1,a(k)")
                .unwrap()
                .assigned
                .is_empty()
        );
    }

    #[test]
    fn other_statements_are_not_read() {
        for text in [
            "assign10tok",
            "syncall",
            "a[2]=1",
            "check(x)",
            "stop_if(x)",
            "callf(1h",
            "doconcurrent(i=1:2)default(none)",
        ] {
            assert!(Action::parse(text).is_none(), "{text}");
        }
    }
}
