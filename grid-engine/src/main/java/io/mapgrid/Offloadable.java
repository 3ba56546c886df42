package io.mapgrid;

/**
 * Marks an {@link EntryProcessor} that may take long. Every processor holds up only its own key, so the mark asks for
 * nothing more; it is here so that classes that carry it compile.
 */
public interface Offloadable {

    /** Names the default executor. */
    String OFFLOADABLE_EXECUTOR = "offloadable";

    /** Names no executor. */
    String NO_OFFLOADING = "no-offloading";

    /** Ignored: processors share the member's workers. */
    default String getExecutorName() {
        return OFFLOADABLE_EXECUTOR;
    }
}
