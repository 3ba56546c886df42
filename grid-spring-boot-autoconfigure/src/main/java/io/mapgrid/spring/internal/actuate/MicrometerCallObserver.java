package io.mapgrid.spring.internal.actuate;

import io.mapgrid.spi.CallObserver;
import io.micrometer.common.KeyValues;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.observation.transport.Kind;
import io.micrometer.observation.transport.ReceiverContext;
import io.micrometer.observation.transport.SenderContext;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes a member's calls into observations. The tracer's own propagation writes and reads the headers. */
public final class MicrometerCallObserver implements CallObserver {

    private record ObservedSpan(Observation observation, Observation.@Nullable Scope scope, Map<String, String> headers)
            implements Span {

        @Override
        public void end(@Nullable Throwable failure) {
            if (scope != null) {
                scope.close();
            }
            if (failure != null) {
                observation.error(failure);
            }
            observation.stop();
        }
    }

    private final ObservationRegistry registry;

    public MicrometerCallObserver(ObservationRegistry registry) {
        this.registry = registry;
    }

    @Override
    public @Nullable Object currentContext() {
        return registry.getCurrentObservation();
    }

    @Override
    public Span remoteCall(String map, String operation, @Nullable Object parent) {
        Map<String, String> headers = new HashMap<>();
        SenderContext<Map<String, String>> context =
                new SenderContext<>((carrier, name, value) -> headers.put(name, value), Kind.CLIENT);
        context.setCarrier(headers);
        return new ObservedSpan(start("grid.remote.call", "grid", context, map, operation, parent), null, headers);
    }

    @Override
    public Span storeCall(String map, String operation, @Nullable Object parent, Map<String, String> headers) {
        Observation.Context context = headers.isEmpty() ? new Observation.Context() : received(headers);
        Observation observation = start("grid.store.call", "store", context, map, operation, parent);
        return new ObservedSpan(observation, observation.openScope(), Map.of());
    }

    private static Observation.Context received(Map<String, String> headers) {
        ReceiverContext<Map<String, String>> context =
                new ReceiverContext<>((carrier, name) -> carrier.get(name), Kind.SERVER);
        context.setCarrier(headers);
        return context;
    }

    private Observation start(
            String name,
            String target,
            Observation.Context context,
            String map,
            String operation,
            @Nullable Object parent) {
        // Set first, so that an ObservationPredicate can choose by them.
        context.addLowCardinalityKeyValues(KeyValues.of("map", map, "operation", operation));
        Observation observation = Observation.createNotStarted(name, () -> context, registry)
                .contextualName(target + " " + operation + " " + map);
        if (parent instanceof Observation cause) {
            observation.parentObservation(cause);
        }
        return observation.start();
    }
}
