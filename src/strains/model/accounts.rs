//! Sums over the reads for each site, kept lane by lane because adding up the lanes is slow.
//!
//! A sum of logarithms is kept as a product, and its logarithm is taken only every few batches.

use std::ops::Range;

use super::lanes::Lanes;

/// No read tells more than this at one site, as error rates have a floor.
const GREATEST_FACTOR: f32 = 1e6;
/// So many factors stay within what [`Lanes::ln`] takes.
pub const MOST_FACTORS: u8 = 5;

/// How many sums of each kind a site needs.
pub struct Needs {
    pub logarithms: usize,
    pub plain: usize,
}

struct Account {
    logarithms: Range<usize>,
    plain: Range<usize>,
    factors: u8,
}

pub struct Accounts {
    accounts: Vec<Account>,
    products: Vec<Product>,
    logarithms: Vec<f32>,
    plain: Vec<Lanes>,
}

#[derive(Clone, Copy)]
pub struct Product(Lanes);

impl Product {
    pub const ONE: Self = Self(Lanes::ONE);

    #[inline(always)]
    pub fn ln(self) -> Lanes {
        self.0.ln()
    }
    #[inline(always)]
    pub fn times(&mut self, factor: Lanes) {
        self.0 = self.0 * factor.max(Lanes::splat(1.0 / GREATEST_FACTOR)).min(Lanes::splat(GREATEST_FACTOR));
    }
}

impl Accounts {
    pub fn new(needs: impl Iterator<Item = Needs>) -> Self {
        let (mut logarithms, mut plain) = (0, 0);
        let account = |needs: Needs| {
            (logarithms, plain) = (logarithms + needs.logarithms, plain + needs.plain);
            Account {
                logarithms: logarithms - needs.logarithms..logarithms,
                plain: plain - needs.plain..plain,
                factors: 0,
            }
        };
        let accounts = needs.map(account).collect();
        let (products, plain) = (vec![Product::ONE; logarithms], vec![Lanes::ZERO; plain]);
        Self { accounts, products, logarithms: vec![0.0; logarithms], plain }
    }

    /// A site's products, each of which may take one more factor.
    #[inline(always)]
    pub fn products(&mut self, site: usize) -> &mut [Product] {
        if self.accounts[site].factors == MOST_FACTORS {
            self.logarithms(site);
        }
        self.accounts[site].factors += 1;
        &mut self.products[self.accounts[site].logarithms.clone()]
    }

    /// The logarithm of all that each of a site's products has taken.
    #[inline(always)]
    pub fn logarithms(&mut self, site: usize) -> &[f32] {
        let account = &mut self.accounts[site];
        let totals = &mut self.logarithms[account.logarithms.clone()];
        for (total, product) in totals.iter_mut().zip(&mut self.products[account.logarithms.clone()]) {
            *total += std::mem::replace(product, Product::ONE).ln().sum();
        }
        account.factors = 0;
        totals
    }

    #[inline(always)]
    pub fn plain(&mut self, site: usize) -> &mut [Lanes] {
        &mut self.plain[self.accounts[site].plain.clone()]
    }
}
