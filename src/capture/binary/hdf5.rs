//! HDF5 files, among them Keysight's waveforms and MATLAB's `save -v7.3`.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hdf5_reader::group::Group;
use hdf5_reader::storage::RangeRequestStorage;
use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, Hdf5File, OpenOptions};

use super::number::{Kind, Number, Order};
use super::region::Region;
use super::variables::{Content, DEEPEST, MOST_CELLS, Variables, count};
use crate::capture::{Capture, Selection, limits};
use crate::error::{Error, Result};

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
const MATLAB_SIGNATURE: &[u8] = b"MATLAB 7.3 MAT-file";
/// The group in which MATLAB keeps the contents of cells.
const CELLS: &str = "#refs#";
/// The group in which MATLAB keeps the internal data of its objects.
const OBJECTS: &str = "#subsystem#";

/// The signature may follow a user block of up to 2,048 bytes.
pub fn recognises(start: &[u8]) -> bool {
    let is_signed_at = |at: usize| start.get(at..).is_some_and(|rest| rest.starts_with(SIGNATURE));
    start.starts_with(MATLAB_SIGNATURE) || [0, 512, 1024, 2048].into_iter().any(is_signed_at)
}

pub fn open(file: &Region, selection: &Selection) -> Result<Capture> {
    let region = file.clone();
    let storage = RangeRequestStorage::new(file.len(), move |offset, len| {
        Ok(region.read(offset, len as u64).map_err(std::io::Error::other)?)
    });
    let most = limits::DECOMPRESSED_BYTES as usize;
    let options = OpenOptions::default().with_chunk_cache_bytes(0).with_max_chunk_bytes(most);
    let hdf5 = Hdf5File::from_storage_with_options(Arc::new(storage), options)
        .map_err(|error| unreadable(file, &error))?;
    // The superblock states the file's length, with or without the user block.
    let (base, end) = (hdf5.superblock().base_address, hdf5.superblock().eof_address);
    if base.saturating_add(end) != file.len() {
        file.check_stated_size(end)?;
    }
    let root = hdf5.root_group().map_err(|error| unreadable(file, &error))?;
    let mut walk = Walk {
        file,
        variables: Variables::new(file.path()),
        entered: HashSet::new(),
        cells: HashMap::new(),
    };
    if let Ok(cells) = root.group(CELLS) {
        let members = walk.members(&cells)?.into_iter();
        walk.cells = members.map(|member| (member.address(), member)).collect();
    }
    walk.group(&root, "", 0)?;
    let format = match file.first(MATLAB_SIGNATURE.len() as u64)? == MATLAB_SIGNATURE {
        true => "MATLAB v7.3",
        false if root.group("FileType").is_ok() && root.group("Waveforms").is_ok() => {
            "Keysight HDF5"
        }
        false => "HDF5",
    };
    walk.variables.capture(format, selection)
}

fn unreadable(file: &Region, error: &hdf5_reader::error::Error) -> Error {
    let why = super::label(error.to_string().as_bytes());
    Error::input(
        format!("{} is truncated, damaged or an unusual HDF5 file: {why}", file.path().display()),
        "copy the capture again, or save it with gzip compression or none",
    )
}

enum Member {
    Group(Group),
    Dataset(Arc<Dataset>),
}

impl Member {
    fn name(&self) -> &str {
        match self {
            Self::Group(group) => group.name(),
            Self::Dataset(dataset) => dataset.name(),
        }
    }

    fn address(&self) -> u64 {
        match self {
            Self::Group(group) => group.address(),
            Self::Dataset(dataset) => dataset.address(),
        }
    }
}

struct Walk<'a> {
    file: &'a Region,
    variables: Variables<'a>,
    /// The addresses of the groups visited so far, since HDF5 links may form a cycle.
    entered: HashSet<u64>,
    /// The contents of MATLAB's cells that are yet to be listed, by address.
    cells: HashMap<u64, Member>,
}

impl Walk<'_> {
    fn members(&self, group: &Group) -> Result<Vec<Member>> {
        let (groups, datasets) = group.members().map_err(|error| unreadable(self.file, &error))?;
        let datasets = datasets.into_iter().map(Arc::new).map(Member::Dataset);
        Ok(datasets.chain(groups.into_iter().map(Member::Group)).collect())
    }

    fn member(&mut self, member: Member, name: String, depth: usize) -> Result<()> {
        self.variables.visit()?;
        match member {
            _ if depth > DEEPEST => Ok(()),
            Member::Group(group) => self.group(&group, &name, depth),
            Member::Dataset(dataset) => self.dataset(dataset, name, depth),
        }
    }

    fn group(&mut self, group: &Group, name: &str, depth: usize) -> Result<()> {
        if !self.entered.insert(group.address()) {
            return Ok(());
        }
        let attributes = group.attributes().map_err(|error| unreadable(self.file, &error))?;
        if attributes.iter().any(|attribute| attribute.name == "MATLAB_sparse") {
            self.variables.push(name.to_owned(), Vec::new(), Content::Other("a sparse matrix"));
            return Ok(());
        }
        self.describe(name, &attributes);
        for member in self.members(group)? {
            let own = super::label(member.name().as_bytes());
            if own != CELLS && own != OBJECTS {
                let path = if name.is_empty() { own } else { format!("{name}/{own}") };
                self.member(member, path, depth + 1)?;
            }
        }
        Ok(())
    }

    fn describe(&mut self, owner: &str, attributes: &[Attribute]) {
        for attribute in attributes.iter().filter(|attribute| count(&attribute.shape) == 1) {
            if let Ok(value) = attribute.read_as_f64() {
                self.variables.describe(owner, &attribute.name, value);
            }
        }
    }

    fn dataset(&mut self, dataset: Arc<Dataset>, name: String, depth: usize) -> Result<()> {
        let (attributes, shape) = (dataset.attributes(), dataset.shape().to_vec());
        self.describe(&name, &attributes);
        let attribute = |name| attributes.iter().find(|attribute| attribute.name == name);
        let class = attribute("MATLAB_class").and_then(|class| class.read_string().ok());
        let content = match dataset.dtype() {
            // An empty array is stored as the list of its dimensions.
            _ if attribute("MATLAB_empty").is_some() => Content::Other("an empty array"),
            _ if attribute("MATLAB_object_decode").is_some() => Content::Other("a MATLAB object"),
            _ if class.as_deref() == Some("char") => Content::Other("text"),
            Datatype::String { .. } => Content::Other("text"),
            Datatype::Reference { size: 8, .. } if count(&shape) <= MOST_CELLS => {
                return self.cells(&dataset, &name, depth);
            }
            Datatype::Compound { fields, .. }
                if fields.iter().any(|field| ["i", "imag"].contains(&field.name.as_str())) =>
            {
                Content::Complex
            }
            datatype => match number(datatype) {
                Some(number) => Content::real(self.bytes(dataset, number), number),
                None => Content::Other("something other than plain numbers"),
            },
        };
        self.variables.push(name, shape, content);
        Ok(())
    }

    fn cells(&mut self, dataset: &Dataset, name: &str, depth: usize) -> Result<()> {
        let addresses = dataset.read_raw_bytes().map_err(|error| unreadable(self.file, &error))?;
        for (address, index) in addresses.chunks_exact(8).zip(1..) {
            if let Some(member) = self.cells.remove(&Order::Little.unsigned(address)) {
                self.member(member, format!("{name}{{{index}}}"), depth + 1)?;
            }
        }
        Ok(())
    }

    /// A data set's bytes, which are read only if it is chosen.
    fn bytes(&self, dataset: Arc<Dataset>, number: Number) -> Region {
        let len = count(dataset.shape()).saturating_mul(number.bytes() as u64);
        let file = self.file.clone();
        let read = move || {
            file.check_unpacked_size(len)?;
            dataset.read_raw_bytes().map_err(|error| unreadable(&file, &error))
        };
        self.file.deferred(len, Vec::new(), Box::new(read))
    }
}

fn number(datatype: &Datatype) -> Option<Number> {
    let (kind, size, order) = match *datatype {
        Datatype::FixedPoint { size, signed: true, byte_order } => (Kind::Signed, size, byte_order),
        Datatype::FixedPoint { size, byte_order, .. } => (Kind::Unsigned, size, byte_order),
        Datatype::FloatingPoint { size, byte_order } => (Kind::Float, size, byte_order),
        // h5py stores Booleans as an enum.
        Datatype::Enum { ref base, .. } => return number(base),
        _ => return None,
    };
    let order = if order == ByteOrder::BigEndian { Order::Big } else { Order::Little };
    Number::new(kind, size.into(), order)
}
