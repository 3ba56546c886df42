package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;

/** A call and its result, as they are replicated. */
public record Outcome(CallId call, Result result) {

    public void writeTo(Out out) {
        call.writeTo(out);
        result.writeTo(out);
    }

    public static Outcome read(In in) {
        return new Outcome(CallId.read(in), Result.read(in));
    }
}
