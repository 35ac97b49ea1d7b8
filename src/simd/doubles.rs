//! Two vectors side by side, which AVX-512 takes in one instruction.

use super::{Elements, Vectors, WIDTH};

/// Its elements are two groups, each a vector of the `Narrow` kind.
pub trait Doubles: Elements {
    type Narrow: Vectors;

    fn narrow(self) -> Self::Narrow;
    fn join(self, groups: [Single<Self>; 2]) -> Self::Vector;
    fn split(self, a: Self::Vector) -> [Single<Self>; 2];
    /// [`Vectors::signs`] of each group.
    fn signs(self, a: Self::Vector) -> [u8; 2];

    #[inline(always)]
    fn load(self, [first, second]: &[[i32; WIDTH]; 2]) -> Self::Vector {
        self.join([self.narrow().load(first), self.narrow().load(second)])
    }

    #[inline(always)]
    fn arrays(self, a: Self::Vector) -> [[i32; WIDTH]; 2] {
        let [first, second] = self.split(a);
        [self.narrow().array(first), self.narrow().array(second)]
    }
}

/// One group of a double vector.
pub type Single<D> = <<D as Doubles>::Narrow as Elements>::Vector;

/// The definition: each operation, once for each group.
#[derive(Clone, Copy, Debug)]
pub struct Twice<S>(pub S);

macro_rules! twice {
    ($($name:ident)*) => {$(
        #[inline(always)]
        fn $name(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
            [self.0.$name(a[0], b[0]), self.0.$name(a[1], b[1])]
        }
    )*};
}

impl<S: Vectors> Elements for Twice<S> {
    type Vector = [S::Vector; 2];

    twice!(add sub multiply and or xor min max shift_left shift_right);
    twice!(greater equal add_halves dot_halves look_up);

    #[inline(always)]
    fn splat(self, value: i32) -> Self::Vector {
        [self.0.splat(value); 2]
    }
}

impl<S: Vectors> Doubles for Twice<S> {
    type Narrow = S;

    #[inline(always)]
    fn narrow(self) -> S {
        self.0
    }

    #[inline(always)]
    fn join(self, groups: Self::Vector) -> Self::Vector {
        groups
    }

    #[inline(always)]
    fn split(self, a: Self::Vector) -> Self::Vector {
        a
    }

    #[inline(always)]
    fn signs(self, a: Self::Vector) -> [u8; 2] {
        self.0.signs_of_two(a)
    }
}
