//! The results on show, kept so that their views can be paged, summarised and charted.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Mutex;

use oxbook_chart::{ChartError, Spec};
use oxbook_cluster::Answer;
use oxbook_data::Runner;
use oxbook_view::request::{Request, picture_file};
use oxbook_view::{Address, Chart, MAX_SAVED_ROWS, Shown};
use oxbook_wire::{Bundle, Failure, HELD_ROWS, KERNEL_ID_VARIABLE, Output, PLAIN_ROWS, ROWS};
use polars::prelude::*;
use serde_json::{Value, json};

use super::{channel, failure, locked};

/// The results that were used longest ago are let go past either limit.
const BUDGET_BYTES: usize = 2 << 30;
const MAX_RESULTS: usize = 1_000;

static ON_SHOW: Mutex<VecDeque<(Address, Computed)>> = Mutex::new(VecDeque::new());
/// The running cell's id, if the front end gave one, and how many results it has shown.
static CELL: Mutex<(Option<String>, usize)> = Mutex::new((None, 0));
/// The chart that was last applied at each place.
static CHOSEN: Mutex<BTreeMap<String, Spec>> = Mutex::new(BTreeMap::new());

pub fn enter_cell(id: Option<String>) {
    *locked(&CELL) = (id, 0);
}

fn next_place() -> Option<String> {
    let (id, shown) = &mut *locked(&CELL);
    *shown += 1;
    id.as_ref().map(|id| format!("{id}/{shown}"))
}

#[derive(Clone)]
pub struct Computed {
    shown: Arc<Shown>,
    bytes: usize,
    /// What the rows would take, if only their plan is held.
    unheld_bytes: Option<usize>,
}

impl Computed {
    fn new(frame: LazyFrame, start: &DataFrame, rows: usize) -> Self {
        let page_rows = ROWS.get().max(1) as usize;
        let shown = Shown {
            runner: Runner::default(),
            origin: None,
            frame,
            head: start.head(Some(page_rows.max(MAX_SAVED_ROWS))),
            page_rows,
            plain_rows: PLAIN_ROWS.get() as usize,
            rows,
        };
        let bytes = start.estimated_size();
        Self {
            shown: Arc::new(shown),
            bytes,
            unheld_bytes: (start.height() < rows)
                .then(|| bytes.div_ceil(start.height().max(1)) * rows),
        }
    }

    pub fn whole(frame: DataFrame) -> Self {
        Self::new(frame.clone().lazy(), &frame, frame.height())
    }

    pub fn from_plan(plan: LazyFrame) -> Result<Self, Failure> {
        let most = HELD_ROWS.get().min(u64::from(IdxSize::MAX - 1)) as IdxSize;
        let start = oxbook_data::collect(plan.clone().limit(most + 1)).map_err(failure::of_data)?;
        if start.height() <= most as usize {
            return Ok(Self::whole(start));
        }
        Ok(Self::new(
            plan.clone(),
            &start,
            oxbook_data::count_rows(plan).map_err(failure::of_data)?,
        ))
    }

    /// Only the rows of its table come home. If those are not all, the rest stay on the cluster.
    pub fn from_cluster(answer: Answer) -> Result<Self, oxbook_cluster::Error> {
        let most = (ROWS.get() as usize).max(MAX_SAVED_ROWS);
        let start = answer.head(most + 1)?;
        if start.height() <= most {
            return Ok(Self::whole(start));
        }
        let (frame, runner) = answer.hold(&start)?;
        let mut result = Self::new(frame.clone(), &start, runner.count_rows(frame)?);
        (Arc::make_mut(&mut result.shown).runner, result.unheld_bytes) = (runner, None);
        Ok(result)
    }

    pub fn with_origin(mut self, origin: Option<String>) -> Self {
        Arc::make_mut(&mut self.shown).origin = origin;
        self
    }

    /// All the rows, of a result that is not on a cluster.
    pub fn frame(&self) -> LazyFrame {
        self.shown.frame.clone()
    }

    /// Without a chart from `flags`, it has the one that was chosen when its cell last ran, if that can still be drawn.
    pub fn into_view(
        self,
        flags: Option<&Spec>,
        variable: Option<String>,
    ) -> Result<Output, Failure> {
        let address = Address {
            place: next_place(),
            variable,
            ..address(new_id())
        };
        let earlier = address
            .place
            .as_ref()
            .and_then(|place| locked(&CHOSEN).get(place).cloned());
        let draw =
            |spec| oxbook_chart::draw(self.shown.all_rows(), spec).map(|picture| (spec, picture));
        let drawn = match flags {
            Some(spec) => Some(draw(spec).map_err(failure::of_chart)?),
            None => earlier.as_ref().and_then(|spec| draw(spec).ok()),
        };
        let chart = drawn.as_ref().map(|(spec, picture)| Chart {
            spec,
            picture,
            is_chosen: flags.is_none(),
        });
        let (bundle, id) = (
            on_wire(oxbook_view::render(&self.shown, &address, chart)),
            Some(address.result_id.clone()),
        );
        self.hold(address);
        Ok(Output::Display { bundle, id })
    }

    /// Renders the result, and keeps it in place of any other with this id.
    pub fn show_as(self, id: &str) -> Bundle {
        let address = address(id.into());
        let bundle = on_wire(oxbook_view::render(&self.shown, &address, None));
        self.hold(address);
        bundle
    }

    fn hold(self, address: Address) {
        let mut on_show = locked(&ON_SHOW);
        on_show.retain(|(held, _)| held.result_id != address.result_id);
        on_show.push_back((address, self));
        let bytes = |results: &VecDeque<(Address, Computed)>| {
            results
                .iter()
                .map(|(_, result)| result.bytes)
                .sum::<usize>()
        };
        while on_show.len() > MAX_RESULTS || on_show.len() > 1 && bytes(&on_show) > BUDGET_BYTES {
            on_show.pop_front();
        }
    }
}

fn address(result_id: String) -> Address {
    let kernel_id = std::env::var(KERNEL_ID_VARIABLE)
        .ok()
        .filter(|id| !id.is_empty());
    Address {
        kernel_id,
        result_id,
        ..Address::default()
    }
}

/// Unique across workers, so that a saved view can never be answered with another result.
pub fn new_id() -> String {
    uuid::Uuid::new_v4().simple().to_string()
}

/// Answers a request from a result's page.
pub fn answer(id: &str, request: Value) -> Result<Value, Failure> {
    let refusal = |why: String| Failure::new("ViewError", why);
    let request = serde_json::from_value(request)
        .map_err(|why| refusal(format!("The request makes no sense: {why}.")))?;
    let held = locked(&ON_SHOW)
        .iter()
        .find(|(address, _)| address.result_id == id)
        .cloned();
    let (address, mut result) = held.ok_or_else(|| {
        refusal("The kernel no longer holds this result: run the cell again.".into())
    })?;
    // A plan with no order may give its rows in another each time, so pages are cut from one run of it where that fits.
    if matches!(request, Request::Page { .. })
        && result
            .unheld_bytes
            .is_some_and(|bytes| bytes <= BUDGET_BYTES / 2)
    {
        result = Computed::whole(oxbook_data::collect(result.frame()).map_err(failure::of_data)?)
            .with_origin(result.shown.origin.clone());
    }
    let shown = result.shown.clone();
    result.hold(address.clone());
    let declined = |why: ChartError| json!({"refusal": failure::without_plan(&why.to_string()), "option": why.option()});
    match request {
        Request::Chart { spec, keep } => {
            Ok(chart(&shown, address, *spec, keep).unwrap_or_else(declined))
        }
        Request::Picture { spec, format } => {
            Ok(picture_file(&shown, &spec, format).unwrap_or_else(declined))
        }
        Request::Page {
            query,
            offset,
            columns,
        } => shown.page(&query, offset, &columns),
        Request::Summary { query, columns } => shown.summary(&query, &columns),
        Request::Download { query, format } => shown.download(&query, format),
        Request::Copy { query } => shown.copy(&query),
    }
    .map_err(failure::of_data)
}

fn chart(shown: &Shown, address: Address, spec: Spec, keep: bool) -> Result<Value, ChartError> {
    let picture = oxbook_chart::draw(shown.all_rows(), &spec)?;
    if keep {
        let bundle = on_wire(oxbook_view::render(
            shown,
            &address,
            Some(Chart {
                spec: &spec,
                picture: &picture,
                is_chosen: true,
            }),
        ));
        channel::show(Output::Update {
            bundle,
            id: address.result_id,
        });
        locked(&CHOSEN).extend(address.place.map(|place| (place, spec)));
    }
    Ok(oxbook_view::drawn(&picture))
}

pub fn on_wire(bundle: oxbook_view::Bundle) -> Bundle {
    Bundle {
        data: bundle.data,
        metadata: bundle.metadata,
    }
}
