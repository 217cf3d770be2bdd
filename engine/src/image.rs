//! The outer copies of the inputs and outputs: what the world writes, and what it sees.
//!
//! A scan works on its own copies, in the block. Only the bytes that the program or the host has named are carried
//! between the two.

use std::ops::Range;

use plcjit_runtime::image::Area;
use plcjit_runtime::lookup::{Directory, Place};
use plcjit_runtime::memory::Layout;
use plcjit_runtime::values::{self, Value, Write};

pub(crate) struct Image {
    inputs: Side,
    outputs: Side,
}

struct Side {
    bytes: Vec<u8>,
    /// Where the scan's copy starts in the block.
    start: usize,
    carried: Range<usize>,
}

impl Image {
    /// Inputs start at their variables' initial values. Outputs are safe until a scan has been published.
    pub fn new(layout: &Layout) -> Self {
        let side = |area| {
            let area = layout.area(area);
            Side { bytes: vec![0; area.bytes.len()], start: area.bytes.start, carried: area.used.clone() }
        };
        let mut inputs = side(Area::Inputs);
        inputs.copy_from(&layout.initial);
        Self { inputs, outputs: side(Area::Outputs) }
    }

    #[inline]
    pub fn latch(&self, block: &mut [u8]) {
        let Side { bytes, start, carried } = &self.inputs;
        if !carried.is_empty() {
            block[*start..][carried.clone()].copy_from_slice(&bytes[carried.clone()]);
        }
    }

    pub fn publish(&mut self, block: &[u8]) {
        self.outputs.copy_from(block);
    }

    pub fn make_outputs_safe(&mut self) {
        self.outputs.bytes[self.outputs.carried.clone()].fill(0);
    }

    /// What the world sees at a direct address. A marker has no outer copy.
    pub fn read(&self, directory: &Directory, address: Place) -> Option<Value> {
        let (side, offset) = match directory.in_image(address)? {
            (Area::Inputs, offset) => (&self.inputs, offset),
            (Area::Outputs, offset) => (&self.outputs, offset),
            (Area::Markers, _) => return None,
        };
        values::read(directory, &side.bytes, Place { offset, ..address }).ok()
    }

    /// Follows a host's write to the block: an input must outlast the next latch, and an output be published.
    pub fn note_write(&mut self, directory: &Directory, place: Place, write: &Write) {
        match directory.in_image(place) {
            Some((Area::Inputs, offset)) => write.store(&mut self.inputs.bytes, offset),
            Some((Area::Outputs, offset)) => {
                let (old, new) = (&self.outputs.carried, write.extent(offset));
                self.outputs.carried = old.start.min(new.start)..old.end.max(new.end);
            }
            Some((Area::Markers, _)) | None => {}
        }
    }
}

impl Side {
    fn copy_from(&mut self, block: &[u8]) {
        self.bytes[self.carried.clone()].copy_from_slice(&block[self.start..][self.carried.clone()]);
    }
}
