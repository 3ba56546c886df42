package io.mapgrid;

/**
 * An {@link EntryProcessor}, a {@link MapInterceptor} or an executor's task that needs the member on which it runs. Keep
 * the member in a {@code transient} field.
 *
 * <p>Under Spring these objects can also have beans injected, whether or not they implement this interface: put
 * {@code @Autowired} on a {@code transient} field or on a setter.
 */
public interface GridAware {

    /** Called on each member's own copy of the object, after any beans have been injected and before the copy is used. */
    void setGrid(Grid grid);
}
