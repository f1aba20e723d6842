//! The results on show, kept so that their views can be charted.

use std::collections::VecDeque;
use std::sync::Mutex;

use oxbook_chart::Spec;
use oxbook_view::{Address, Shown};
use oxbook_wire::{Bundle, Failure, HELD_ROWS, KERNEL_ID_VARIABLE, Output, ROWS};
use polars::prelude::*;

use super::{channel, failure, locked};

/// The oldest results are let go past either limit.
const BUDGET_BYTES: usize = 2 << 30;
const MAX_RESULTS: usize = 1_000;

static ON_SHOW: Mutex<VecDeque<(String, Computed)>> = Mutex::new(VecDeque::new());

#[derive(Clone)]
pub struct Computed {
    shown: Arc<Shown>,
    bytes: usize,
}

impl Computed {
    pub fn whole(frame: DataFrame) -> Self {
        let (head, rows, bytes) = (head(&frame), frame.height(), frame.estimated_size());
        Self { shown: Arc::new(Shown { frame: frame.lazy(), head, rows }), bytes }
    }

    pub fn from_plan(plan: LazyFrame) -> Result<Self, Failure> {
        let most = HELD_ROWS.get().min(u64::from(IdxSize::MAX - 1)) as IdxSize;
        let start = oxbook_data::collect(plan.clone().limit(most + 1)).map_err(failure::of_data)?;
        if start.height() <= most as usize {
            return Ok(Self::whole(start));
        }
        let rows = oxbook_data::count_rows(plan.clone()).map_err(failure::of_data)?;
        Ok(Self { shown: Arc::new(Shown { frame: plan, head: head(&start), rows }), bytes: start.estimated_size() })
    }

    /// All the rows.
    pub fn frame(&self) -> LazyFrame {
        self.shown.frame.clone()
    }

    pub fn into_view(self, chart: Option<&Spec>) -> Result<Output, Failure> {
        let id = new_id();
        Ok(Output::Display { bundle: self.show_as(&id, chart)?, id: Some(id) })
    }

    /// Renders the result, and keeps it in place of any other with this id.
    pub fn show_as(self, id: &str, chart: Option<&Spec>) -> Result<Bundle, Failure> {
        let bundle = self.render(id, chart)?;
        let mut on_show = locked(&ON_SHOW);
        on_show.retain(|(shown, _)| shown != id);
        on_show.push_back((id.into(), self));
        let bytes =
            |results: &VecDeque<(String, Computed)>| results.iter().map(|(_, result)| result.bytes).sum::<usize>();
        while on_show.len() > MAX_RESULTS || on_show.len() > 1 && bytes(&on_show) > BUDGET_BYTES {
            on_show.pop_front();
        }
        Ok(bundle)
    }

    fn render(&self, id: &str, chart: Option<&Spec>) -> Result<Bundle, Failure> {
        let kernel_id = std::env::var(KERNEL_ID_VARIABLE).ok().filter(|id| !id.is_empty());
        let address = Address { kernel_id, result_id: id.into() };
        oxbook_view::render(&self.shown, &address, chart).map(on_wire).map_err(failure::of_chart)
    }
}

fn head(frame: &DataFrame) -> DataFrame {
    frame.head(Some(ROWS.get() as usize))
}

/// Unique across workers, so that a saved view can never be answered with another result.
pub fn new_id() -> String {
    uuid::Uuid::new_v4().simple().to_string()
}

pub fn redraw(id: &str, spec: serde_json::Value) -> Result<(), Failure> {
    let refusal = |why: String| Failure::new("ChartError", why);
    let spec: Spec =
        serde_json::from_value(spec).map_err(|why| refusal(format!("The choice makes no sense: {why}.")))?;
    let result = locked(&ON_SHOW).iter().find(|(shown, _)| shown == id).map(|(_, result)| result.clone());
    let result = result.ok_or_else(|| refusal("The kernel no longer holds this result: run the cell again.".into()))?;
    channel::show(Output::Update { bundle: result.render(id, Some(&spec))?, id: id.into() });
    Ok(())
}

pub fn on_wire(bundle: oxbook_view::Bundle) -> Bundle {
    Bundle { data: bundle.data, metadata: bundle.metadata }
}
