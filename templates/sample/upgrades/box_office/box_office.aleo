// The next version of box_office.aleo: the build, with one function more.
import release_council.aleo;
import ticket_issuer.aleo;
import ticket_pricing.aleo;
import venue_registry.aleo;
program box_office.aleo;

mapping takings:
    key as u32.public;
    value as u64.public;

function sell:
    input r0 as address.private;
    input r1 as u32.public;
    call ticket_issuer.aleo/issue r0 r1 into r2 r3;
    async sell r1 r3 into r4;
    output r2 as ticket_issuer.aleo/Ticket.record;
    output r4 as box_office.aleo/sell.future;

finalize sell:
    input r0 as u32.public;
    input r1 as ticket_issuer.aleo/issue.future;
    get.or_use takings[r0] 0u64 into r2;
    get ticket_pricing.aleo/prices[r0] into r3;
    add r2 r3 into r4;
    set r4 into takings[r0];
    await r1;

function version:
    output 2u8 as u8.public;

constructor:
    branch.eq edition 0u16 to end;
    get release_council.aleo/approved[true] into r0;
    assert.eq checksum r0;
    position end;
