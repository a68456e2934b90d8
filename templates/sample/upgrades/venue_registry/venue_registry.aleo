// The next version of venue_registry.aleo: the build, with one function more.
program venue_registry.aleo;

mapping seats:
    key as u32.public;
    value as u32.public;

function take_seat:
    input r0 as u32.public;
    async take_seat r0 into r1;
    output r1 as venue_registry.aleo/take_seat.future;

finalize take_seat:
    input r0 as u32.public;
    get seats[r0] into r1;
    sub r1 1u32 into r2;
    set r2 into seats[r0];

function open_venue:
    input r0 as u32.public;
    input r1 as u32.public;
    async open_venue r0 r1 into r2;
    output r2 as venue_registry.aleo/open_venue.future;

finalize open_venue:
    input r0 as u32.public;
    input r1 as u32.public;
    set r1 into seats[r0];

view seats_left:
    input r0 as u32.public;
    get.or_use seats[r0] 0u32 into r1;
    output r1 as u32.public;

function version:
    output 2u8 as u8.public;

constructor:
    assert.eq program_owner aleo1rhgdu77hgyqd3xjj8ucu3jj9r2krwz6mnzyd80gncr5fxcwlh5rsvzp9px;
