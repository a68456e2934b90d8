// The next version of ticket_pricing.aleo: the build, with one function more.
import venue_registry.aleo;
program ticket_pricing.aleo;

mapping prices:
    key as u32.public;
    value as u64.public;

function set_price:
    input r0 as u32.public;
    input r1 as u64.public;
    div r1 10u64 into r2;
    add r1 r2 into r3;
    async set_price r0 r3 into r4;
    output r4 as ticket_pricing.aleo/set_price.future;

finalize set_price:
    input r0 as u32.public;
    input r1 as u64.public;
    contains venue_registry.aleo/seats[r0] into r2;
    assert.eq r2 true;
    set r1 into prices[r0];

function version:
    output 2u8 as u8.public;

constructor:
    gt edition 0u16 into r0;
    branch.eq r0 false to end_then_0_0;
    gte block.height 100u32 into r1;
    assert.eq r1 true;
    branch.eq true true to end_otherwise_0_1;
    position end_then_0_0;
    position end_otherwise_0_1;
