//! One of the parts into which a batch is dealt.

use std::{fmt, str::FromStr};

use serde_json::Value;

/// The key by which an answer names its shard. Records need no `id`, so nothing else tells shards apart.
pub const KEY: &str = "shard";

/// Every `count`-th record, from the `number`-th on.
#[derive(Clone, Copy, PartialEq)]
pub struct Shard {
    /// From 1 to `count`.
    pub number: usize,
    pub count: usize,
}

impl Shard {
    /// The shard that has the record at this position, counted from 0.
    pub fn holding(position: usize, count: usize) -> Shard {
        Shard {
            number: position % count + 1,
            count,
        }
    }

    /// The shard that an answer names.
    pub fn of_answer(answer: &Value) -> Option<Shard> {
        answer.get(KEY)?.as_str()?.parse().ok()
    }

    /// Names this shard in an answer, unless it is the whole batch.
    pub fn label(self, answer: &mut Value) {
        if self.count > 1 {
            answer[KEY] = self.to_string().into();
        }
    }

    /// Whether an answer can be the one that this shard gives to a record with this `id`.
    pub fn gave(self, answer: &Value, id: &Value) -> bool {
        answer["id"] == *id && Shard::of_answer(answer).is_none_or(|named| named == self)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let parsed = text.split_once('/').and_then(|(number, count)| {
            Some(Shard {
                number: number.parse().ok()?,
                count: count.parse().ok()?,
            })
        });
        parsed
            .filter(|shard| (1..=shard.count).contains(&shard.number))
            .ok_or("expected I/N with I from 1 to N")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
