//! The saved forms of the two bulky parts of a result.

/// Bases as one string. Categories as an array of indexes, with null for no evidence.
pub mod cells {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::sample::{DELETED, NO_CATEGORY};

    pub fn serialize<S: Serializer>(cells: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        match str::from_utf8(cells) {
            Ok(letters) if cells.iter().all(|&cell| cell.is_ascii_uppercase() || cell == DELETED) => {
                serializer.serialize_str(letters)
            }
            _ => serializer.collect_seq(cells.iter().map(|&cell| (cell != NO_CATEGORY).then_some(cell))),
        }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a string of bases or an array of categories")]
        enum Cells {
            Letters(String),
            Categories(Vec<Option<u8>>),
        }
        Ok(match Cells::deserialize(deserializer)? {
            Cells::Letters(letters) => letters.into_bytes(),
            Cells::Categories(indexes) => indexes.into_iter().map(|index| index.unwrap_or(NO_CATEGORY)).collect(),
        })
    }
}

/// An array for each field, as a data frame takes them.
pub mod assignments {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

    use crate::strains::Assignment;

    #[derive(Serialize, Deserialize)]
    struct Columns {
        strain: Vec<Option<u16>>,
        mec: Vec<u32>,
        posterior: Vec<f32>,
    }

    pub fn serialize<S: Serializer>(rows: &[Assignment], serializer: S) -> Result<S::Ok, S::Error> {
        let columns = Columns {
            strain: rows.iter().map(|row| row.strain).collect(),
            mec: rows.iter().map(|row| row.mec).collect(),
            posterior: rows.iter().map(|row| row.posterior).collect(),
        };
        columns.serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Assignment>, D::Error> {
        let Columns { strain, mec, posterior } = Columns::deserialize(deserializer)?;
        if strain.len() != mec.len() || mec.len() != posterior.len() {
            return Err(D::Error::custom("the arrays of the assignments differ in length"));
        }
        let rows = strain.into_iter().zip(mec).zip(posterior);
        Ok(rows.map(|((strain, mec), posterior)| Assignment { strain, mec, posterior }).collect())
    }
}
