/// Gives back what it was given a fixed number of steps before.
#[derive(Clone, Debug)]
pub struct Delay<T> {
    slots: Vec<T>,
    oldest: usize,
}

impl<T: Clone> Delay<T> {
    /// A line of `steps` slots, each holding `initial`.
    pub fn new(steps: u32, initial: T) -> Self {
        Self { slots: vec![initial; steps as usize], oldest: 0 }
    }

    /// Stores `value` and returns the oldest one; with no slots, `value` itself.
    pub fn shift(&mut self, mut value: T) -> T {
        if !self.slots.is_empty() {
            std::mem::swap(self.recycle(), &mut value);
        }
        value
    }

    /// Every value on its way, in no order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.slots.iter()
    }

    /// The value that leaves next. The line must have a slot.
    pub fn oldest(&self) -> &T {
        &self.slots[self.oldest]
    }

    /// Makes the oldest slot the newest, to be overwritten in place without allocating.
    pub fn recycle(&mut self) -> &mut T {
        let slot = self.oldest;
        self.oldest = if slot + 1 == self.slots.len() { 0 } else { slot + 1 };
        &mut self.slots[slot]
    }
}
