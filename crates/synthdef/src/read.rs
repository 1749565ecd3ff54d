//! Reading SCgf, versions 0 to 3.
//!
//! Version 1 adds variants. Version 2 widens counts and indices to 32 bits. Version 3 puts its size
//! before each def, and the def's own block size and resampling factor after it.

use crate::{CONSTANT, Error, Fault, Input, MAGIC, RATES, Rate, SynthDef, UGen, Variant};

/// Reads every SynthDef of a file, and [checks](SynthDef::check) each.
///
/// Time and memory are linear in the length of `bytes`, whatever counts the file claims. Bytes after
/// the last def are ignored, as scsynth ignores them.
pub fn read(bytes: &[u8]) -> Result<Vec<SynthDef>, Error> {
    let rest = bytes.strip_prefix(MAGIC).ok_or(Fault::NotScgf)?;
    let mut reader = Reader { rest, version: 0 };
    reader.version = reader.i32("the version")?;
    if !(0..=3).contains(&reader.version) {
        return Err(Fault::Version(reader.version).into());
    }
    let count = reader.i16("the number of SynthDefs")?;
    let count = usize::try_from(count).map_err(|_| Fault::Count("SynthDefs", count.into()))?;
    (0..count).map(|_| if reader.version >= 3 { reader.sized()?.def() } else { reader.def() }).collect()
}

struct Reader<'a> {
    rest: &'a [u8],
    version: i32,
}

impl Reader<'_> {
    /// A reader of the next def alone, so that what later releases append to it is skipped.
    fn sized(&mut self) -> Result<Self, Fault> {
        let size = self.i32("the size of a SynthDef")?;
        let length = usize::try_from(size).ok().and_then(|size| size.checked_sub(size_of::<i32>()));
        let parts = length.and_then(|length| self.rest.split_at_checked(length));
        let (def, rest) = parts.ok_or(Fault::Count("bytes", size))?;
        self.rest = rest;
        Ok(Self { rest: def, version: self.version })
    }

    fn def(&mut self) -> Result<SynthDef, Error> {
        let mut def = SynthDef { name: self.name("the name of a SynthDef")?, ..SynthDef::default() };
        self.body(&mut def).map_err(|error| error.in_def(&def.name))?;
        def.check()?;
        Ok(def)
    }

    fn body(&mut self, def: &mut SynthDef) -> Result<(), Error> {
        let count = self.count("constants")?;
        def.constants = self.floats(count, "the constants")?;
        let count = self.count("controls")?;
        def.controls = self.floats(count, "the controls")?;
        for _ in 0..self.count("control names")? {
            let (name, index) = (self.name("a control name")?, self.index("a control")?);
            // sclang writes such a name for an empty array. Setting it does nothing on scsynth.
            if index < def.controls.len() {
                def.control_names.push((name, index));
            }
        }
        for index in 0..self.count("UGens")? {
            let name = self.name("the name of a UGen")?;
            def.ugens.push(self.ugen(&name).map_err(|fault| fault.in_ugen(index, &name))?);
        }
        // Some compilers end the file without a count of variants, and scsynth plays what they write.
        if self.version >= 1 && !self.rest.is_empty() {
            let count = self.i16("the number of variants")?;
            for _ in 0..self.plausible(count.into(), "variants")? {
                let name = self.name("the name of a variant")?;
                def.variants.push(Variant { name, controls: self.floats(def.controls.len(), "a variant")? });
            }
        }
        if self.version >= 3 && !self.rest.is_empty() {
            self.own_rates()?;
        }
        Ok(())
    }

    fn ugen(&mut self, name: &str) -> Result<UGen, Fault> {
        let rate = self.rate()?;
        let (inputs, outputs) = (self.count("inputs")?, self.count("outputs")?);
        Ok(UGen {
            name: name.to_owned(),
            rate,
            special: self.i16("the special index")?,
            inputs: (0..inputs).map(|_| self.input()).collect::<Result<_, _>>()?,
            outputs: (0..outputs).map(|_| self.rate()).collect::<Result<_, _>>()?,
        })
    }

    fn input(&mut self) -> Result<Input, Fault> {
        match self.number("an input")? {
            CONSTANT => Ok(Input::Constant(self.index("an input's constant")?)),
            ugen => Ok(Input::Wire {
                ugen: usize::try_from(ugen).map_err(|_| Fault::Negative("an input's UGen", ugen))?,
                output: self.index("an input's output")?,
            }),
        }
    }

    /// Refuses a def that asks for a block size or a sample rate of its own.
    fn own_rates(&mut self) -> Result<(), Fault> {
        let (block_size, _control) = (self.i32("the block size")?, self.i32("the block size")?);
        let factor = f32::from_be_bytes(self.bytes("the resampling factor")?);
        let _control = self.i32("the resampling factor")?;
        if block_size != 0 {
            Err(Fault::Unsupported("reblocking (Reblock)"))
        } else if factor != 1.0 && factor != 0.0 {
            Err(Fault::Unsupported("resampling (Resample)"))
        } else {
            Ok(())
        }
    }

    fn rate(&mut self) -> Result<Rate, Fault> {
        let [number] = self.bytes("a rate")?;
        RATES.get(usize::from(number)).copied().ok_or(Fault::Rate(number))
    }

    fn name(&mut self, field: &'static str) -> Result<String, Fault> {
        let [length] = self.bytes(field)?;
        let name = self.rest.split_off(..usize::from(length)).ok_or(Fault::Truncated(field))?;
        Ok(String::from_utf8_lossy(name).into_owned())
    }

    fn floats(&mut self, count: usize, field: &'static str) -> Result<Vec<f32>, Fault> {
        (0..count).map(|_| self.bytes(field).map(f32::from_be_bytes)).collect()
    }

    fn count(&mut self, things: &'static str) -> Result<usize, Fault> {
        let count = self.number(things)?;
        self.plausible(count, things)
    }

    /// Each thing takes at least a byte, which bounds an honest count.
    fn plausible(&self, count: i32, things: &'static str) -> Result<usize, Fault> {
        usize::try_from(count).ok().filter(|&n| n <= self.rest.len()).ok_or(Fault::Count(things, count))
    }

    fn index(&mut self, field: &'static str) -> Result<usize, Fault> {
        let index = self.number(field)?;
        usize::try_from(index).map_err(|_| Fault::Negative(field, index))
    }

    /// A count or an index, whose width depends on the version.
    fn number(&mut self, field: &'static str) -> Result<i32, Fault> {
        if self.version >= 2 { self.i32(field) } else { self.i16(field).map(i32::from) }
    }

    fn i32(&mut self, field: &'static str) -> Result<i32, Fault> {
        self.bytes(field).map(i32::from_be_bytes)
    }

    fn i16(&mut self, field: &'static str) -> Result<i16, Fault> {
        self.bytes(field).map(i16::from_be_bytes)
    }

    fn bytes<const N: usize>(&mut self, field: &'static str) -> Result<[u8; N], Fault> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or(Fault::Truncated(field))?;
        self.rest = rest;
        Ok(*bytes)
    }
}
