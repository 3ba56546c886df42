package io.mapgrid.sample;

import static org.awaitility.Awaitility.await;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** Spreads requests over the ready instances, and lets one finish its requests before it is stopped. It retries nothing. */
final class LoadBalancer {

    /** @param next whether it runs the next version */
    record Backend(ShopInstance instance, boolean next, AtomicInteger inFlight) {}

    private final List<Backend> backends = new ArrayList<>();
    private final Random random = new Random(1);

    void addWhenReady(ShopInstance instance, boolean next) {
        instance.awaitReady();
        synchronized (this) {
            backends.add(new Backend(instance, next, new AtomicInteger()));
        }
    }

    void drain(ShopInstance instance) {
        Backend backend;
        synchronized (this) {
            backend = backends.stream()
                    .filter(each -> each.instance() == instance)
                    .findAny()
                    .orElseThrow();
            backends.remove(backend);
        }
        await("the last answer of " + instance)
                .atMost(ShopInstance.PATIENCE)
                .until(() -> backend.inFlight().get() == 0);
    }

    void toAny(Consumer<Backend> request) {
        route(false, request);
    }

    /** For a route that only the next version has. Does nothing while no such instance is ready. */
    void toNextVersion(Consumer<Backend> request) {
        route(true, request);
    }

    private void route(boolean onlyNext, Consumer<Backend> request) {
        Backend chosen;
        synchronized (this) {
            List<Backend> able =
                    backends.stream().filter(each -> each.next() || !onlyNext).toList();
            if (able.isEmpty() && onlyNext) {
                return;
            }
            chosen = able.get(random.nextInt(able.size()));
            chosen.inFlight().incrementAndGet();
        }
        try {
            request.accept(chosen);
        } finally {
            chosen.inFlight().decrementAndGet();
        }
    }
}
