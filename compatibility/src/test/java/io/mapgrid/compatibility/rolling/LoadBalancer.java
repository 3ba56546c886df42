package io.mapgrid.compatibility.rolling;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Spreads calls over the members that are in service. */
final class LoadBalancer {

    private final List<MemberProcess> inService = new ArrayList<>();
    private final List<MemberProcess> inUse = new ArrayList<>();
    private int turn;

    synchronized void add(MemberProcess member) {
        inService.add(member);
    }

    /** Sends the member no more calls. Those under way go on. */
    synchronized void remove(MemberProcess member) {
        inService.remove(member);
    }

    /** Sends the member no more calls, and waits for those under way. */
    synchronized void drain(MemberProcess member) throws InterruptedException {
        remove(member);
        while (inUse.contains(member)) {
            wait();
        }
    }

    void withMember(Consumer<MemberProcess> calls) {
        MemberProcess member = acquire();
        try {
            calls.accept(member);
        } finally {
            release(member);
        }
    }

    private synchronized MemberProcess acquire() {
        MemberProcess member = inService.get(turn++ % inService.size());
        inUse.add(member);
        return member;
    }

    private synchronized void release(MemberProcess member) {
        inUse.remove(member);
        notifyAll();
    }
}
