//! Invents a month of trips: the real schema, the city's tariff, plausible habits, and a few dirty rows.

use chrono::{Datelike, Months, NaiveDate, NaiveTime, TimeDelta, Timelike};
use polars::prelude::*;
use rand::distributions::WeightedIndex;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const TRIPS_A_MONTH: usize = 13_000;
const DEMAND_BY_HOUR: [u32; 24] = [
    35, 25, 18, 13, 10, 10, 22, 37, 45, 46, 45, 47, 49, 49, 51, 50, 46, 54, 63, 62, 57, 57, 55, 46,
];
const MPH_BY_HOUR: [f64; 24] = [
    15., 16., 16., 17., 19., 21., 17., 13., 10., 10., 10., 10., 10., 10., 10., 10., 10., 10., 10.,
    11., 13., 13., 14., 15.,
];
const PARTY_SIZES: [u32; 7] = [5, 710, 145, 42, 20, 48, 30];
const MIDTOWN: (f64, f64) = (-73.98, 40.752);
const AIRPORT: (f64, f64) = (-73.783, 40.646);
const MILES_A_DEGREE: (f64, f64) = (52.4, 69.0);
/// Streets are longer than the straight line.
const DETOUR: f64 = 1.3;
const AIRPORT_FARE: f64 = 52.0;

struct Trip {
    vendor: &'static str,
    pickup: chrono::NaiveDateTime,
    seconds: i64,
    passengers: i32,
    miles: f64,
    from: (f64, f64),
    to: (f64, f64),
    rate_code: i32,
    payment: &'static str,
    fare: f64,
    extra: f64,
    tolls: f64,
    tip: f64,
}

pub fn month(year: i32, month: i32) -> PolarsResult<DataFrame> {
    let first_day = NaiveDate::from_ymd_opt(year, month as u32, 1)
        .ok_or_else(|| polars_err!(ComputeError: "no such month"))?;
    let days = (first_day + Months::new(1) - first_day).num_days();
    let mut random = Random::seed_from_u64((year * 100 + month) as u64);
    let mut trips: Vec<_> = (0..TRIPS_A_MONTH)
        .map(|_| {
            let day = first_day + TimeDelta::days(random.gen_range(0..days));
            let mut trip = trip(day, &mut random);
            spoil_now_and_then(&mut trip, &mut random);
            trip
        })
        .collect();
    trips.sort_by_key(|trip| trip.pickup);
    // The city published coordinates until 2016, and zones after.
    frame(&trips, year < 2017)
}

fn normal(random: &mut Random, deviation: f64) -> f64 {
    random.sample::<f64, _>(StandardNormal) * deviation
}

fn weighted(random: &mut Random, weights: &[u32]) -> usize {
    WeightedIndex::new(weights).map_or(0, |choice| random.sample(choice))
}

fn cents(dollars: f64) -> f64 {
    (dollars * 100.0).round() / 100.0
}

fn trip(day: NaiveDate, random: &mut Random) -> Trip {
    let hour = weighted(random, &DEMAND_BY_HOUR);
    let pickup = day.and_time(NaiveTime::MIN)
        + TimeDelta::seconds(hour as i64 * 3600 + random.gen_range(0..3600));
    let is_weekend = day.weekday().number_from_monday() > 5;
    let to_airport = random.gen_bool(0.022);
    let from = (
        MIDTOWN.0 + normal(random, 0.014),
        MIDTOWN.1 + normal(random, 0.024),
    );
    let to = if to_airport {
        (
            AIRPORT.0 + normal(random, 0.003),
            AIRPORT.1 + normal(random, 0.002),
        )
    } else {
        let (reach, heading) = (
            (0.28 + normal(random, 0.85)).exp().min(24.0),
            random.gen_range(0.0..std::f64::consts::TAU),
        );
        (
            from.0 + reach * heading.sin() / MILES_A_DEGREE.0,
            from.1 + reach * heading.cos() / MILES_A_DEGREE.1,
        )
    };
    let straight = ((to.0 - from.0) * MILES_A_DEGREE.0).hypot((to.1 - from.1) * MILES_A_DEGREE.1);
    let miles = cents(straight * DETOUR * normal(random, 0.07).exp());
    let mph =
        MPH_BY_HOUR[hour] * if is_weekend { 1.15 } else { 1.0 } * (miles / 2.0).max(0.3).powf(0.28);
    let minutes = 1.0 + 60.0 * miles / mph * normal(random, 0.28).exp();
    let waiting = (minutes - 2.4 * miles).max(0.0) * random.gen_range(0.55..0.85);
    let rate_code = if to_airport {
        2
    } else if random.gen_bool(0.003) {
        5
    } else {
        1
    };
    let metered = 2.5 + (5.0 * miles + waiting).floor() / 2.0;
    let fare = match rate_code {
        2 => AIRPORT_FARE,
        5 => (metered * random.gen_range(1.0..2.5) / 5.0).ceil() * 5.0,
        _ => metered,
    };
    let extra = match pickup.hour() {
        16..20 if !is_weekend => 1.0,
        20.. | ..6 => 0.5,
        _ => 0.0,
    };
    let tolls = if miles > 8.0 && random.gen_bool(0.6) {
        5.76
    } else {
        0.0
    };
    let payment = ["1", "2", "3", "4"][weighted(random, &[660, 334, 4, 2])];
    // Tips in cash are not recorded.
    let tip = if payment == "1" {
        card_tip(fare + extra + tolls + 0.8, random)
    } else {
        0.0
    };
    let vendor = ["1", "2"].choose(random).copied().unwrap_or("1");
    let (seconds, passengers) = (
        (minutes * 60.0) as i64,
        weighted(random, &PARTY_SIZES) as i32,
    );
    Trip {
        vendor,
        pickup,
        seconds,
        passengers,
        miles,
        from,
        to,
        rate_code,
        payment,
        fare,
        extra,
        tolls,
        tip,
    }
}

/// Most riders press one of the screen's buttons, and some type an amount.
fn card_tip(bill: f64, random: &mut Random) -> f64 {
    match weighted(random, &[4, 52, 10, 4, 22, 8]) {
        0 => 0.0,
        button @ 1..=3 => cents(bill * (0.15 + 0.05 * button as f64)),
        4 => (bill * 0.13 * normal(random, 0.35).exp()).round().max(1.0),
        _ => cents(bill * random.gen_range(0.05..0.2)),
    }
}

fn spoil_now_and_then(trip: &mut Trip, random: &mut Random) {
    match random.gen_range(0..2_000) {
        0..10 => trip.miles = 0.0,
        10 => (trip.fare, trip.tip) = (-trip.fare, 0.0),
        11 => trip.seconds = 0,
        12 | 13 => trip.seconds = 86_000,
        14..30 => (trip.from, trip.to) = ((0.0, 0.0), (0.0, 0.0)),
        30 => trip.rate_code = 99,
        _ => {}
    }
}

fn frame(trips: &[Trip], has_coordinates: bool) -> PolarsResult<DataFrame> {
    fn each<T>(trips: &[Trip], field: impl Fn(&Trip) -> T) -> Vec<T> {
        trips.iter().map(field).collect()
    }
    let coordinate = |pick: fn(&Trip) -> f64| {
        each(trips, |trip| {
            has_coordinates.then(|| (pick(trip) * 1e6).round() / 1e6)
        })
    };
    let zone_of = |(lon, lat): (f64, f64)| {
        (((lon * 80.0) as i64 * 17 + (lat * 80.0) as i64).rem_euclid(263) + 1).to_string()
    };
    let zone = |pick: fn(&Trip) -> (f64, f64)| {
        each(trips, |trip| {
            (!has_coordinates).then(|| zone_of(pick(trip)))
        })
    };
    df!(
        "vendorID" => each(trips, |trip| trip.vendor),
        "tpepPickupDateTime" => each(trips, |trip| trip.pickup),
        "tpepDropoffDateTime" => each(trips, |trip| trip.pickup + TimeDelta::seconds(trip.seconds)),
        "passengerCount" => each(trips, |trip| trip.passengers),
        "tripDistance" => each(trips, |trip| trip.miles),
        "puLocationId" => zone(|trip| trip.from),
        "doLocationId" => zone(|trip| trip.to),
        "startLon" => coordinate(|trip| trip.from.0),
        "startLat" => coordinate(|trip| trip.from.1),
        "endLon" => coordinate(|trip| trip.to.0),
        "endLat" => coordinate(|trip| trip.to.1),
        "rateCodeId" => each(trips, |trip| trip.rate_code),
        "storeAndFwdFlag" => each(trips, |trip| if trip.seconds % 199 == 0 { "Y" } else { "N" }),
        "paymentType" => each(trips, |trip| trip.payment),
        "fareAmount" => each(trips, |trip| trip.fare),
        "extra" => each(trips, |trip| trip.extra),
        "mtaTax" => each(trips, |_| 0.5),
        "improvementSurcharge" => each(trips, |_| "0.3"),
        "tipAmount" => each(trips, |trip| trip.tip),
        "tollsAmount" => each(trips, |trip| trip.tolls),
        "totalAmount" => each(trips, |trip| cents(trip.fare + trip.extra + 0.8 + trip.tip + trip.tolls)),
    )?
    .lazy()
    .with_column(
        cols(["tpepPickupDateTime", "tpepDropoffDateTime"])
            .as_expr()
            .cast(DataType::Datetime(TimeUnit::Microseconds, None)),
    )
    .collect()
}
