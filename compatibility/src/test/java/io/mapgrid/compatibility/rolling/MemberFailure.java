package io.mapgrid.compatibility.rolling;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;

/** What a member process threw, as text, since the other build may lack its classes. */
final class MemberFailure extends RuntimeException {

    private static final long serialVersionUID = 1;

    private final ArrayList<String> types = new ArrayList<>();
    private final String reason;

    MemberFailure(Throwable thrown) {
        super(stackTrace(thrown), null, true, false);
        this.reason = String.valueOf(thrown.getMessage());
        for (Class<?> type = thrown.getClass(); type != null; type = type.getSuperclass()) {
            types.add(type.getName());
        }
    }

    boolean is(Class<? extends Throwable> type) {
        return types.contains(type.getName());
    }

    /** The message of the original exception. */
    String reason() {
        return reason;
    }

    private static String stackTrace(Throwable thrown) {
        StringWriter text = new StringWriter();
        thrown.printStackTrace(new PrintWriter(text));
        return text.toString();
    }
}
