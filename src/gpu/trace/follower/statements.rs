//! Follows the flow of control. Each `follow_…` takes the invocations that are active before its code, and returns
//! those that go on to the code after it.

use naga::{Block, Expression, Handle, Statement, SwitchCase, SwitchValue};

use super::{CallFrame, Follower};
use crate::gpu::trace::value::{Mask, TracedValue};

/// The turns of all loops together, after which a user's loop counts as endless.
const MOST_TURNS: u32 = 1 << 16;

/// The invocations whose selector has the value of a case. None for the default case.
fn matching(selector: &TracedValue, case: &SwitchCase) -> Option<Mask> {
    let word = match case.value {
        SwitchValue::U32(word) => word,
        SwitchValue::I32(number) => number as u32,
        SwitchValue::Default => return None,
    };
    Some(selector.equal_to(word).unwrap_or(0))
}

impl<'a> Follower<'a> {
    pub(super) fn follow_block(&mut self, frame: &mut CallFrame<'a>, block: &'a Block, mut active: Mask) -> Mask {
        for statement in block {
            if active == 0 {
                break;
            }
            active = self.follow_statement(frame, statement, active);
        }
        active
    }

    fn follow_statement(&mut self, frame: &mut CallFrame<'a>, statement: &'a Statement, active: Mask) -> Mask {
        match statement {
            Statement::Emit(expressions) => {
                for expression in expressions.clone() {
                    frame.values[expression.index()] = self.evaluate(frame, expression, active);
                }
                active
            }
            Statement::Store { pointer, value } => {
                self.store(frame, *pointer, *value, active);
                active
            }
            Statement::Call { function, arguments, result } => {
                let arguments = arguments.iter().map(|&argument| self.value(frame, argument)).collect();
                let value = self.call(&self.module.functions[*function], &self.info[*function], arguments, active);
                if let Some(result) = result {
                    frame.values[result.index()] = value;
                }
                active
            }
            Statement::Block(block) => self.follow_block(frame, block, active),
            Statement::If { condition, accept, reject } => self.follow_if(frame, *condition, accept, reject, active),
            Statement::Switch { selector, cases } => self.follow_switch(frame, *selector, cases, active),
            Statement::Loop { body, continuing, break_if } => {
                self.follow_loop(frame, body, continuing, *break_if, active)
            }
            Statement::Break => {
                frame.broken |= active;
                0
            }
            Statement::Continue => {
                frame.continued |= active;
                0
            }
            Statement::Return { value } => {
                let value = value.map_or(TracedValue::Unknown, |value| self.value(frame, value));
                // Other invocations may have returned before.
                frame.result = match &frame.result {
                    Some(earlier) => Some(earlier.blend(&value, active)),
                    None => Some(value),
                };
                0
            }
            _ => active,
        }
    }

    fn store(&mut self, frame: &CallFrame<'a>, pointer: Handle<Expression>, value: Handle<Expression>, active: Mask) {
        match self.value(frame, pointer) {
            TracedValue::Variable { place, path } => {
                let value = self.value(frame, value);
                self.stack[place].assign(&path, &value, active);
            }
            TracedValue::Address { variable, offsets } => {
                self.note_access(self.type_of(frame, value), variable, &offsets, active, true);
            }
            _ => {}
        }
    }

    fn follow_if(
        &mut self,
        frame: &mut CallFrame<'a>,
        condition: Handle<Expression>,
        accept: &'a Block,
        reject: &'a Block,
        active: Mask,
    ) -> Mask {
        let accepting = match self.value(frame, condition).is_true() {
            Some(known) => known,
            // The condition depends on a real, and the way out of a loop is preferred.
            None if accept.iter().any(|statement| matches!(statement, Statement::Break)) => active,
            None => 0,
        };
        let after_accept = self.follow_block(frame, accept, active & accepting);
        let after_reject = self.follow_block(frame, reject, active & !accepting);
        after_accept | after_reject
    }

    fn follow_switch(
        &mut self,
        frame: &mut CallFrame<'a>,
        selector: Handle<Expression>,
        cases: &'a [SwitchCase],
        active: Mask,
    ) -> Mask {
        let selector = self.value(frame, selector);
        let mut unmatched = Mask::MAX;
        for matched in cases.iter().filter_map(|case| matching(&selector, case)) {
            unmatched &= !matched;
        }
        let outer_broken = std::mem::take(&mut frame.broken);
        let mut falling_through = 0;
        for case in cases {
            let entering = active & matching(&selector, case).unwrap_or(unmatched);
            let at_end = self.follow_block(frame, &case.body, falling_through | entering);
            if case.fall_through {
                falling_through = at_end;
            } else {
                falling_through = 0;
                frame.broken |= at_end;
            }
        }
        std::mem::replace(&mut frame.broken, outer_broken)
    }

    fn follow_loop(
        &mut self,
        frame: &mut CallFrame<'a>,
        body: &'a Block,
        continuing: &'a Block,
        break_if: Option<Handle<Expression>>,
        mut active: Mask,
    ) -> Mask {
        let outer_broken = std::mem::take(&mut frame.broken);
        let outer_continued = std::mem::take(&mut frame.continued);
        while active != 0 && self.turns < MOST_TURNS {
            self.turns += 1;
            active = self.follow_block(frame, body, active);
            active |= std::mem::take(&mut frame.continued);
            active = self.follow_block(frame, continuing, active);
            if let Some(condition) = break_if {
                let leaving = self.value(frame, condition).is_true().unwrap_or(active);
                frame.broken |= active & leaving;
                active &= !leaving;
            }
        }
        // Those that are still active were in an endless loop.
        let after_loop = active | frame.broken;
        frame.broken = outer_broken;
        frame.continued = outer_continued;
        after_loop
    }
}
