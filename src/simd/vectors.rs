//! The operations that kernels are written in, and their portable definition.

use std::array::from_fn;

/// Elements in a vector.
pub const WIDTH: usize = 8;

/// Operations on 32-bit integers that stay within each group of [`WIDTH`] of them. Sums wrap, and
/// shift counts are in 0..32.
pub trait Elements: Copy {
    type Vector: Copy;

    fn splat(self, value: i32) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The low 32 bits of each product.
    fn multiply(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn shift_left(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn shift_right(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    /// -1 where the comparison holds, and else 0.
    fn greater(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The first four elements of `a` plus its last four, and then the same of `b`.
    fn add_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The product of the signed low halves plus that of the high halves.
    fn dot_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The elements of `table` that the low three bits of `indices` name.
    fn look_up(self, table: Self::Vector, indices: Self::Vector) -> Self::Vector;
}

/// Vectors of one group.
pub trait Vectors: Elements {
    fn load(self, values: &[i32; WIDTH]) -> Self::Vector;
    fn array(self, a: Self::Vector) -> [i32; WIDTH];
    /// Packs each two neighbours, saturated to 16 bits, as the low and high half of an integer.
    fn pairs(self, a: Self::Vector) -> [i32; WIDTH / 2];
    fn sum(self, a: Self::Vector) -> i32;
    /// A bit for each negative element, the first lowest.
    fn signs(self, a: Self::Vector) -> u8;

    #[inline(always)]
    fn signs_of_two(self, [first, second]: [Self::Vector; 2]) -> [u8; 2] {
        [self.signs(first), self.signs(second)]
    }
}

/// Plain arrays, for any processor.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

type Array = [i32; WIDTH];

macro_rules! elementwise {
    ($($name:ident: $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, a: Array, b: Array) -> Array {
            let operation: fn(i32, i32) -> i32 = $operation;
            from_fn(|index| operation(a[index], b[index]))
        }
    )*};
}

impl Elements for Portable {
    type Vector = Array;

    elementwise! {
        add: i32::wrapping_add;
        sub: i32::wrapping_sub;
        multiply: i32::wrapping_mul;
        and: |a, b| a & b;
        or: |a, b| a | b;
        xor: |a, b| a ^ b;
        min: Ord::min;
        max: Ord::max;
        shift_left: |a, count| a << count;
        shift_right: |a, count| a >> count;
        greater: |a, b| -i32::from(a > b);
        equal: |a, b| -i32::from(a == b);
        dot_halves: |a, b| (i32::from(a as i16) * i32::from(b as i16))
            .wrapping_add((a >> 16) * (b >> 16));
    }

    #[inline(always)]
    fn add_halves(self, a: Array, b: Array) -> Array {
        const HALF: usize = WIDTH / 2;
        from_fn(|at| [a, b][at / HALF][at % HALF].wrapping_add([a, b][at / HALF][at % HALF + HALF]))
    }

    #[inline(always)]
    fn splat(self, value: i32) -> Array {
        [value; WIDTH]
    }

    #[inline(always)]
    fn look_up(self, table: Array, indices: Array) -> Array {
        from_fn(|index| table[indices[index] as usize % WIDTH])
    }
}

impl Vectors for Portable {
    #[inline(always)]
    fn load(self, values: &Array) -> Array {
        *values
    }

    #[inline(always)]
    fn array(self, a: Array) -> Array {
        a
    }

    #[inline(always)]
    fn pairs(self, a: Array) -> [i32; WIDTH / 2] {
        let half = |index: usize| a[index].clamp(i16::MIN.into(), i16::MAX.into());
        from_fn(|pair| (half(2 * pair) & 0xffff) | (half(2 * pair + 1) << 16))
    }

    #[inline(always)]
    fn sum(self, a: Array) -> i32 {
        a.into_iter().fold(0, i32::wrapping_add)
    }

    #[inline(always)]
    fn signs(self, a: Array) -> u8 {
        (0..WIDTH).fold(0, |signs, index| signs | (u8::from(a[index] < 0) << index))
    }
}
