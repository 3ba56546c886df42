package io.mapgrid.spring.internal.member;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InitialMode;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.spring.internal.support.Mocks;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;

/**
 * Finishes the member's start before anything takes requests, and places its stop among the other beans'.
 *
 * <p>The member is closed as a bean, so those that depend on it can use it to their last moment. It registers no shutdown
 * hook, and stopping or pausing the context without closing it leaves the member running: it holds others' data.
 */
public final class GridLifecycle implements SmartInitializingSingleton, SmartLifecycle {

    /** The name of the member's bean. */
    public static final String GRID_BEAN = "grid";

    /** Below web servers, message listeners and executors, so that it starts before them and stops after them. */
    private static final int PHASE = Integer.MIN_VALUE + 1024;

    private final ConfigurableApplicationContext context;
    private final Grid grid;
    private final GridConfig config;
    private final Stores stores;
    private volatile boolean running;

    /** Ties a started member to its context. */
    public GridLifecycle(ConfigurableApplicationContext context, Grid grid, GridConfig config, Stores stores) {
        this.context = context;
        this.grid = grid;
        this.config = config;
        this.stores = stores;
    }

    @Override
    public void afterSingletonsInstantiated() {
        Isolation isolation = Isolation.of(context);
        if (!Mocks.isMock(grid) && (isolation == null || isolation.purpose() != Isolation.Purpose.TRAINING_RUN)) {
            LateListener.verify(config);
            stores.verify(config);
        }
    }

    @Override
    public void start() {
        if (!running && !Mocks.isMock(grid)) {
            grid.addMembershipListener(new MembershipEventPublisher(context));
        }
        for (String name : config.declaredMaps()) {
            MapStoreConfig store = config.map(name).mapStore();
            boolean isOneMap = !name.contains("*") && !name.equals("default");
            if (isOneMap && store != null && store.initialMode() == InitialMode.EAGER && !Mocks.isMock(grid)) {
                grid.getMap(name);
            }
        }
        running = true;
    }

    @Override
    public void stop() {
        if (!context.isClosed()) {
            return;
        }
        running = false;
        ConfigurableListableBeanFactory beans = context.getBeanFactory();
        Set<String> users = new HashSet<>();
        collectUsers(beans, GRID_BEAN, users);
        if (!Collections.disjoint(users, stores.beansInUse())) {
            // A store that uses the member would be destroyed first. Pending writes matter more than late callers.
            grid.close();
            return;
        }
        // What a store looks up as it goes, such as a transaction manager, is not on record, so all else must outlast
        // it.
        for (String name : beans.getSingletonNames()) {
            if (!users.contains(name)) {
                beans.registerDependentBean(name, GRID_BEAN);
            }
        }
    }

    private static void collectUsers(ConfigurableListableBeanFactory beans, String name, Set<String> users) {
        if (users.add(name)) {
            for (String user : beans.getDependentBeans(name)) {
                collectUsers(beans, user, users);
            }
        }
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    @Override
    public boolean isPauseable() {
        return false;
    }

    @Override
    public int getPhase() {
        return PHASE;
    }
}
