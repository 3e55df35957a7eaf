//! Reads the chosen arrays into one field, with the component first and the axes of space in the file's own order.

use super::formats::{Container, Entry};
use crate::error::{Error, Result};
use crate::field::Field;
use crate::syntax::keys::MOST_POINTS;
use crate::syntax::text::excerpt;

/// The field in f64, and its copy while it is reordered or resampled.
const BYTES_A_POINT: u64 = 56;

/// What each axis of an array is. The others have length 1.
struct Roles {
    component: Option<usize>,
    space: [usize; 3],
}

impl Roles {
    /// `axes` is the user's word. A `vector` has an axis of three components.
    fn of(entry: &Entry, vector: bool, axes: Option<&str>) -> Result<Self> {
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
        if long.len() > wanted && (!vector || long.iter().any(|&axis| shape[axis] == 3)) {
            return Err(fault("It seems to hold several times. Save one of them, such as u[-1], on its own"));
        }
        let needed = format!(
            "Save one array with three axes of space and one of the 3 components, or three arrays that `initial.arrays` \
             names, with 2 to {MOST_POINTS} points an axis"
        );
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

fn allocate(size: [usize; 3]) -> Result<Vec<f64>> {
    let points: u64 = size.iter().map(|&count| count as u64).product();
    let mut values = Vec::new();
    let fits = crate::host::available_bytes().is_none_or(|available| points * BYTES_A_POINT <= available);
    if !fits || values.try_reserve_exact(3 * points as usize).is_err() {
        let [a, b, c] = size;
        return Err(Error::input(format!(
            "its {a} × {b} × {c} points pass the limit of this computer's memory, at {BYTES_A_POINT} bytes each. Save a \
             coarser field"
        )));
    }
    Ok(values)
}

/// Stores an array's values, which arrive in the file's order, in `target`. Points beyond `size` are dropped.
fn scatter(entry: &Entry, roles: &Roles, size: [usize; 3], target: &mut [f64]) -> impl FnMut(&[f64]) {
    // The length, the part that is kept and the stride in the target of each axis, the fastest first.
    let mut axes: Vec<[usize; 3]> = entry.shape.iter().map(|&length| [length, length, 0]).collect();
    for (axis, place) in roles.space.into_iter().zip(0..) {
        axes[axis] = [entry.shape[axis], size[place], size[place + 1..].iter().product()];
    }
    roles.component.into_iter().for_each(|axis| axes[axis][2] = size.iter().product());
    axes.retain(|axis| axis[0] > 1);
    if !entry.fortran_order {
        axes.reverse();
    }
    let (mut at, mut offset, mut outside) = (vec![0; axes.len()], 0, 0);
    move |values| {
        for &value in values {
            if outside == 0 {
                target[offset] = value;
            }
            for (index, &[length, kept, stride]) in at.iter_mut().zip(&axes) {
                (*index, offset) = (*index + 1, offset + stride);
                outside += usize::from(*index == kept);
                if *index < length {
                    break;
                }
                (*index, offset, outside) = (0, offset - length * stride, outside - 1);
            }
        }
    }
}

pub fn gather(container: &mut dyn Container, chosen: &[usize], axes: Option<&str>) -> Result<Gathered> {
    let entries: Vec<Entry> = chosen.iter().map(|&index| container.entries()[index].clone()).collect();
    let roles = entries.iter().map(|entry| Roles::of(entry, chosen.len() == 1, axes)).collect::<Result<Vec<_>>>()?;
    let sizes: Vec<[usize; 3]> =
        entries.iter().zip(&roles).map(|(entry, roles)| roles.space.map(|axis| entry.shape[axis])).collect();
    let size = [0, 1, 2].map(|axis| sizes.iter().map(|own| own[axis]).min().unwrap_or(0));
    let surplus = |own: &[usize; 3]| (0..3).map(|axis| own[axis] - size[axis]).sum::<usize>();
    if sizes.iter().any(|own| surplus(own) > 1) {
        return Err(Error::input(format!("its three arrays differ in shape: {sizes:?}. Check `initial.arrays`")));
    }
    let mut values = allocate(size)?;
    container.check(chosen)?;
    let points: usize = size.iter().product();
    values.resize(3 * points, 0.0);
    for (part, &index) in chosen.iter().enumerate() {
        container.read(index, &mut scatter(&entries[part], &roles[part], size, &mut values[part * points..]))?;
    }
    let (first, Roles { component, space }) = (&entries[0], &roles[0]);
    Ok(Gathered {
        field: Field { size, values },
        components_first: component.is_some_and(|axis| axis < space[0]),
        labels: (first.labels.len() == first.shape.len()).then(|| space.map(|axis| first.labels[axis].clone())),
        on_faces: sizes.iter().any(|own| surplus(own) > 0),
    })
}

pub fn check_finite(field: &Field) -> Result<()> {
    let Some(index) = field.values.iter().position(|value| value.is_nan() || value.abs() > 1e30) else { return Ok(()) };
    let [a, b, c] = field.size;
    Err(Error::input(format!(
        "the value at {:?} is {:e}. Remove every NaN, infinity and missing value, or in raw binary check `initial.dtype`",
        [index / (a * b * c), index / (b * c) % a, index / c % b, index % c],
        field.values[index]
    )))
}
