//! Reads the chosen arrays into one field, with the component first and the axes of space in the file's own order.

use super::formats::{Container, Entry};
use crate::error::{Error, Result};
use crate::field::volume::{X_FASTEST, Z_FASTEST};
use crate::field::{Field, Volume};
use crate::precision::Precision;
use crate::syntax::keys::MOST_POINTS;
use crate::syntax::text::excerpt;

/// The field, and one more component while it is resampled.
const REALS_A_POINT: u64 = 4;

/// What each axis of an array is. The others have length 1.
struct Roles {
    component: Option<usize>,
    space: [usize; 3],
}

impl Roles {
    /// `axes` is the user's word. A `vector` has an axis of three components, and the field has `components`.
    fn of(entry: &Entry, (vector, components): (bool, usize), axes: Option<&str>) -> Result<Self> {
        let shape = &entry.shape;
        let fault = |cure: &str| {
            let owner = if entry.name.is_empty() {
                "its shape".to_owned()
            } else {
                format!("the shape of {}", excerpt(&entry.name))
            };
            Error::input(format!("{owner} is {}. {cure}", excerpt(&format!("{shape:?}"))))
        };
        let mut long: Vec<usize> = (0..shape.len()).filter(|&axis| shape[axis] != 1).collect();
        let wanted = 3 + usize::from(vector);
        if components == 1 && long.len() == 4 && long.iter().any(|&axis| shape[axis] == 3) {
            return Err(fault(
                "It seems to hold a vector. Name the scalar's own file, or its array in `initial.arrays`",
            ));
        } else if long.len() > wanted && (!vector || long.iter().any(|&axis| shape[axis] == 3)) {
            return Err(fault("It seems to hold several times. Save one of them, such as u[-1], on its own"));
        }
        let needed = format!(
            "Save one array with three axes of space and one of the 3 components, or three arrays that `initial.arrays` \
             names, with 2 to {MOST_POINTS} points an axis"
        );
        let needed = if components == 3 {
            needed
        } else {
            format!("Save one array with three axes, of 2 to {MOST_POINTS} points each")
        };
        let stated = axes.and_then(|axes| axes.replace('t', "").find('c'));
        let places = stated.map_or(vec![0, 3, 1, 2], |place| vec![place]);
        let component = match places.into_iter().find(|&place| long.get(place).is_some_and(|&axis| shape[axis] == 3)) {
            _ if !vector => None,
            Some(place) => Some(long.remove(place)),
            None if stated.is_some() && long.len() == wanted => {
                return Err(fault("`initial.axes` must have its c where the length is 3"));
            }
            None => return Err(fault(&needed)),
        };
        let sized = long.iter().all(|&axis| (2..=MOST_POINTS as usize).contains(&shape[axis]));
        Ok(Self { component, space: long.try_into().ok().filter(|_| sized).ok_or_else(|| fault(&needed))? })
    }
}

pub struct Gathered {
    pub field: Field,
    /// Whether the components had the first axis.
    pub components_first: bool,
    /// The file's own names for the axes of space, if it has any.
    pub labels: Option<[String; 3]>,
    /// Whether some component had one more plane than the others, as faces have beside cells.
    pub on_faces: bool,
}

fn check_room(size: [usize; 3], precision: Precision) -> Result<()> {
    let each = REALS_A_POINT * precision.bytes();
    let needed = each * size.iter().map(|&count| count as u64).product::<u64>();
    let fits = crate::host::available_bytes().is_none_or(|available| needed <= available);
    if !fits || Vec::<u8>::new().try_reserve_exact(needed as usize).is_err() {
        let [a, b, c] = size;
        return Err(Error::input(format!(
            "its {a} × {b} × {c} points pass the limit of this computer's memory, at {each} bytes each. Save a coarser field"
        )));
    }
    Ok(())
}

/// Stores an array's values, which arrive in the file's order, in one or three volumes. Points beyond them are dropped.
fn scatter(entry: &Entry, roles: &Roles, volumes: &mut [Volume]) -> impl FnMut(&[f64]) {
    // Each axis as its place in [x, y, z, component] and its length, the fastest first.
    let mut axes: Vec<(usize, usize)> = roles.space.into_iter().chain(roles.component).zip(0..).collect();
    axes.sort_unstable();
    if !entry.fortran_order {
        axes.reverse();
    }
    let axes: Vec<(usize, usize)> = axes.into_iter().map(|(axis, place)| (place, entry.shape[axis])).collect();
    let (size, mut at) = (volumes[0].size, [0; 4]);
    let mut setters: Vec<_> = volumes.iter_mut().map(Volume::setter).collect();
    move |values| {
        for &value in values {
            let [x, y, z, component] = at;
            if x < size[0] && y < size[1] && z < size[2] {
                setters[component]([x, y, z], value);
            }
            for &(place, length) in &axes {
                at[place] += 1;
                if at[place] < length {
                    break;
                }
                at[place] = 0;
            }
        }
    }
}

pub fn gather(
    container: &mut dyn Container,
    chosen: &[usize],
    components: usize,
    axes: Option<&str>,
    precision: Precision,
) -> Result<Gathered> {
    let entries: Vec<Entry> = chosen.iter().map(|&index| container.entries()[index].clone()).collect();
    let roles = entries
        .iter()
        .map(|entry| Roles::of(entry, (chosen.len() < components, components), axes))
        .collect::<Result<Vec<_>>>()?;
    let sizes: Vec<[usize; 3]> =
        entries.iter().zip(&roles).map(|(entry, roles)| roles.space.map(|axis| entry.shape[axis])).collect();
    let size = [0, 1, 2].map(|axis| sizes.iter().map(|own| own[axis]).min().unwrap_or(0));
    let surplus = |own: &[usize; 3]| (0..3).map(|axis| own[axis] - size[axis]).sum::<usize>();
    if sizes.iter().any(|own| surplus(own) > 1) {
        return Err(Error::input(format!("its three arrays differ in shape: {sizes:?}. Check `initial.arrays`")));
    }
    check_room(size, precision)?;
    container.check(chosen)?;
    let mut parts = Vec::new();
    for ((&index, entry), roles) in chosen.iter().zip(&entries).zip(&roles) {
        let (first, order) = (parts.len(), if entry.fortran_order { X_FASTEST } else { Z_FASTEST });
        parts.resize_with(first + components / chosen.len(), || Volume::zeros(size, order, precision));
        container.read(index, &mut scatter(entry, roles, &mut parts[first..]))?;
    }
    let (first, Roles { component, space }) = (&entries[0], &roles[0]);
    Ok(Gathered {
        field: Field::new(parts),
        components_first: component.is_some_and(|axis| axis < space[0]),
        labels: (first.labels.len() == first.shape.len()).then(|| space.map(|axis| first.labels[axis].clone())),
        on_faces: sizes.iter().any(|own| surplus(own) > 0),
    })
}

pub fn check_finite(field: &Field) -> Result<()> {
    let is_wild = |value: f64| value.is_nan() || value.abs() > 1e30;
    let is_tame = |part: &Volume| {
        let moments = part.moments();
        !moments.sum.is_nan() && !is_wild(moments.largest)
    };
    let Some(component) = field.parts().iter().position(|part| !is_tame(part)) else { return Ok(()) };
    let [_, b, c] = field.size;
    let mut places = (0..field.points()).map(|index| [index / (b * c), index / c % b, index % c]);
    let [x, y, z] = places.find(|&at| is_wild(field.at(component, at))).unwrap_or_default();
    Err(Error::input(format!(
        "the value at {:?} is {:e}. Remove every NaN, infinity and missing value, or in raw binary check `initial.dtype`",
        &[component, x, y, z][usize::from(field.parts().len() == 1)..],
        field.at(component, [x, y, z])
    )))
}
