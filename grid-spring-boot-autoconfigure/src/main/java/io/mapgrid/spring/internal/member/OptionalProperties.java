package io.mapgrid.spring.internal.member;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Passes on only what was set, so that a builder's default or inherited value stays otherwise. */
final class OptionalProperties {

    private OptionalProperties() {}

    static <T> void set(@Nullable T value, Consumer<T> setter) {
        if (value != null) {
            setter.accept(value);
        }
    }
}
