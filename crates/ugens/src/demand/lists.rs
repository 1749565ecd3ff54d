//! Patterns that take their values from a list, whose items may be patterns.

use linac_dsp::ranges::wrap_int;
use linac_unit::prelude::*;

use super::length::Length;

inputs! {
    Rounds {
        /// How many times to go through the list.
        REPEATS "repeats" = 1.0,
        /// The items.
        LIST "list" ..,
    }
    Items {
        /// How many items to give.
        REPEATS "repeats" = 1.0,
        /// The items.
        LIST "list" ..,
    }
    Weighted {
        /// How many items to give.
        REPEATS "repeats" = 1.0,
        /// The number of items, their weights, and then the items.
        LIST "list" ..,
    }
    Switch {
        /// Which item.
        exact INDEX "index",
        /// The items.
        LIST "list" ..,
    }
}

ugens! {
    /// The items in order.
    "Dseq"(Rounds) [dr] -> 1 => |_| Form::demand::<Walker<ROUNDS>>();
    /// So many items, in order and round again.
    "Dser"(Items) [dr] -> 1 => |_| Form::demand::<Walker<CYCLE>>();
    /// The items in one random order.
    "Dshuf"(Rounds) [dr] -> 1 => |_| Form::demand::<Walker<SHUFFLED>>().draws();
    /// Items at random.
    "Drand"(Items) [dr] -> 1 => |_| Form::demand::<Walker<RANDOM>>().draws();
    /// Items at random, but never the same twice running.
    "Dxrand"(Items) [dr] -> 1 => |_| Form::demand::<Walker<UNREPEATED>>().draws();
    /// Items at random, by weights that add up to 1.
    "Dwrand"(Weighted) [dr] -> 1 => |_| Form::demand::<Walker<WEIGHTED>>().draws();
    /// One value of the item that an index names.
    "Dswitch1"(Switch) [dr] -> 1 => |_| Form::demand::<OneOf>();
    /// All the values of the item that an index names.
    "Dswitch"(Switch) [dr] -> 1 => |_| Form::demand::<AllOf>();
}

// How the next item is chosen.
const ROUNDS: u8 = 0;
const CYCLE: u8 = 1;
const SHUFFLED: u8 = 2;
const RANDOM: u8 = 3;
const UNREPEATED: u8 = 4;
const WEIGHTED: u8 = 5;

/// Goes through a list in some order, and through all the values of each item.
struct Walker<const ORDER: u8> {
    length: Length,
    /// The input of the first item, and how many there are.
    first: usize,
    items: usize,
    /// For a shuffle, the item at each place.
    shuffle: Memory<usize>,
    place: usize,
    /// Whether the item has yet to be sent back to its beginning.
    is_fresh: bool,
}

impl<const ORDER: u8> Walker<ORDER> {
    fn draw(&mut self, cx: &Cx, avoided: Option<usize>) {
        let below = |limit: usize| cx.random().below(limit as i32) as usize;
        match ORDER {
            RANDOM => self.place = below(self.items),
            UNREPEATED => {
                let drawn = below(self.items.saturating_sub(1));
                self.place =
                    (drawn + usize::from(avoided.is_none_or(|avoided| drawn >= avoided))) % self.items.max(1);
            }
            _ => {
                let (draw, mut sum) = (cx.random().unipolar(), 0.0);
                let reaches = |&item: &usize| {
                    sum += cx.value(Weighted::LIST + 1 + item);
                    sum >= draw
                };
                self.place = (0..self.items).find(reaches).unwrap_or(self.place);
            }
        }
    }

    #[inline(always)]
    fn move_on(&mut self, cx: &Cx) {
        self.is_fresh = true;
        if matches!(ORDER, RANDOM | UNREPEATED | WEIGHTED) {
            self.draw(cx, Some(self.place));
            return self.length.count();
        }
        self.place = if self.place + 1 < self.items { self.place + 1 } else { 0 };
        if self.place == 0 || ORDER == CYCLE {
            self.length.count();
        }
    }

    fn rewind(&mut self, cx: &Cx, avoided: Option<usize>) {
        (self.length, self.is_fresh) = (Length::default(), true);
        match ORDER {
            ROUNDS | CYCLE | SHUFFLED => self.place = 0,
            _ => self.draw(cx, avoided),
        }
        for place in 0..self.shuffle.len().saturating_sub(1) {
            self.shuffle.swap(place, place + cx.random().below((self.items - place) as i32) as usize);
        }
    }
}

impl<const ORDER: u8> Demand for Walker<ORDER> {
    fn start(cx: &Cx) -> Started<Self> {
        let first = if ORDER == WEIGHTED {
            (cx.value(Weighted::LIST) as usize).saturating_add(Weighted::LIST + 1)
        } else {
            Items::LIST
        };
        let items = cx.inputs().saturating_sub(first);
        let shuffle =
            if ORDER == SHUFFLED { cx.allocate_with(items, |item| item)? } else { Memory::default() };
        let mut walker = Self { length: Length::default(), first, items, shuffle, place: 0, is_fresh: true };
        walker.rewind(cx, None);
        Ok(walker)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        self.length.begin(cx, at);
        let mut barren = 0;
        while self.items > 0 && !self.length.is_over() {
            let shuffled = self.shuffle.get(self.place).filter(|_| ORDER == SHUFFLED);
            let input = self.first + shuffled.copied().unwrap_or(self.place);
            if cx.rate_of(input) != Rate::Demand {
                self.move_on(cx);
                return cx.input(input).at(at);
            }
            if !cx.may_go_on() {
                break;
            }
            if std::mem::take(&mut self.is_fresh) {
                cx.reset(input);
            }
            let value = cx.pull(input, at);
            if !value.is_nan() {
                return value;
            }
            self.move_on(cx);
            barren += 1;
            if ORDER == ROUNDS && barren > self.items + 2 {
                cx.warn(format_args!("the sequence is empty"));
                return cx.output(0).get(0);
            }
        }
        f32::NAN
    }

    fn reset(&mut self, cx: &Cx) {
        self.rewind(cx, Some(self.place));
    }
}

/// The input of the item that an index names, going round.
fn item(cx: &Cx, index: f32) -> usize {
    Switch::LIST + wrap_int(to_int((index + 0.5).floor()), 0, cx.inputs() as i32 - 2) as usize
}

fn reset_all(cx: &Cx) {
    (0..cx.inputs()).for_each(|input| cx.reset(input));
}

struct OneOf;

impl Demand for OneOf {
    fn start(_: &Cx) -> Started<Self> {
        Ok(Self)
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        let index = cx.pull(Switch::INDEX, at);
        if index.is_nan() { index } else { cx.pull(item(cx, index), at) }
    }

    fn reset(&mut self, cx: &Cx) {
        reset_all(cx);
    }
}

struct AllOf {
    input: usize,
}

impl Demand for AllOf {
    fn start(cx: &Cx) -> Started<Self> {
        Ok(Self { input: item(cx, cx.pull(Switch::INDEX, 0)) })
    }

    fn pull(&mut self, cx: &Cx, at: usize) -> f32 {
        let value = cx.pull(self.input, at);
        if !value.is_nan() {
            return value;
        }
        let index = cx.pull(Switch::INDEX, at);
        if index.is_nan() {
            return index;
        }
        let value = cx.pull(item(cx, index), at);
        cx.reset(std::mem::replace(&mut self.input, item(cx, index)));
        value
    }

    fn reset(&mut self, cx: &Cx) {
        reset_all(cx);
        self.input = item(cx, cx.pull(Switch::INDEX, 0));
    }
}
