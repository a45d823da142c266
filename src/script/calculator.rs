//! The preprocessor's calculator, which knows only integers: `{7/2}` is 3.

use std::{iter::Peekable, str::Chars};

use crate::expr::limits;

/// The value of a text of numbers, `+ - * / % ^` and parentheses.
pub fn evaluate(text: &str) -> Option<i64> {
    let bare: String = text.split_whitespace().collect();
    let mut calculator = Calculator {
        rest: bare.chars().peekable(),
        depth: 0,
    };
    calculator
        .sum()
        .filter(|_| calculator.rest.peek().is_none())
}

struct Calculator<'a> {
    rest: Peekable<Chars<'a>>,
    depth: usize,
}

impl Calculator<'_> {
    fn sum(&mut self) -> Option<i64> {
        let mut total = self.product()?;
        while let Some(sign) = self.rest.next_if(|c| "+-".contains(*c)) {
            let term = self.product()?;
            total = if sign == '+' {
                total.checked_add(term)
            } else {
                total.checked_sub(term)
            }?;
        }
        Some(total)
    }

    fn product(&mut self) -> Option<i64> {
        let mut total = self.power()?;
        while let Some(operator) = self.rest.next_if(|c| "*/%".contains(*c)) {
            let factor = self.power()?;
            total = match operator {
                '*' => total.checked_mul(factor),
                '/' => total.checked_div(factor),
                _ => total.checked_rem(factor),
            }?;
        }
        Some(total)
    }

    fn power(&mut self) -> Option<i64> {
        let signs = std::iter::from_fn(|| self.rest.next_if(|c| "+-".contains(*c)));
        let sign = if signs.filter(|&sign| sign == '-').count() % 2 == 1 {
            -1
        } else {
            1
        };
        let base = self.operand()?;
        if self.rest.next_if_eq(&'^').is_none() {
            return base.checked_mul(sign);
        }
        base.checked_pow(self.operand()?.try_into().ok()?)?
            .checked_mul(sign)
    }

    fn operand(&mut self) -> Option<i64> {
        if self.rest.next_if_eq(&'(').is_none() {
            return std::iter::from_fn(|| self.rest.next_if(char::is_ascii_digit))
                .collect::<String>()
                .parse()
                .ok();
        }
        self.depth += 1;
        let inner = (self.depth <= limits::NESTING).then(|| self.sum())??;
        self.depth -= 1;
        self.rest.next_if_eq(&')').map(|_| inner)
    }
}

#[cfg(test)]
mod tests {
    use super::evaluate;

    #[test]
    fn it_rounds_towards_zero_and_leaves_other_text_alone() {
        let values = ["7/2", "-7/2", "7/2*2", "7%4 + 2^3", "(1+2)*-3"].map(evaluate);
        assert_eq!(values, [3, -3, 6, 11, -9].map(Some));
        assert_eq!(["1/0", "2^-1", "x", "1,2", "9^99"].map(evaluate), [None; 5]);
    }
}
