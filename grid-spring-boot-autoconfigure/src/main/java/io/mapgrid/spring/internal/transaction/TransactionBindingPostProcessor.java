package io.mapgrid.spring.internal.transaction;

import io.mapgrid.Grid;
import io.mapgrid.config.GridConfig;
import io.mapgrid.spi.GridSpi;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.PriorityOrdered;
import org.springframework.transaction.ConfigurableTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionExecutionListener;

/**
 * Binds the members that have transaction-aware maps, before any bean can use them, and listens to the transaction
 * managers. With no such map it does nothing to a transaction.
 *
 * <p>A synchronization alone would not do. One that is registered by a write in another's {@code beforeCommit} gets no
 * {@code beforeCommit} of its own, and one that is registered in {@code afterCommit} cannot tell that it is too late.
 */
public final class TransactionBindingPostProcessor implements BeanPostProcessor, PriorityOrdered {

    private final Map<Grid, SpringTransactionBinding> bindings = new ConcurrentHashMap<>();

    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
        if (bean instanceof Grid grid && GridSpi.supports(grid)) {
            GridSpi member = GridSpi.of(grid);
            GridConfig config = member.config();
            if (config.declaredMaps().stream().anyMatch(map -> config.map(map).transactionAware())) {
                member.bindTransactions(bindings.computeIfAbsent(grid, SpringTransactionBinding::new));
            }
        } else if (bean instanceof PlatformTransactionManager
                && bean instanceof ConfigurableTransactionManager manager) {
            // The manager may have been given a list that cannot be added to.
            List<TransactionExecutionListener> listeners = new ArrayList<>(manager.getTransactionExecutionListeners());
            listeners.add(new Listener());
            manager.setTransactionExecutionListeners(listeners);
        }
        return bean;
    }

    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }

    private final class Listener implements TransactionExecutionListener {

        @Override
        public void afterBegin(TransactionExecution transaction, @Nullable Throwable failure) {
            if (failure == null && transaction.isNewTransaction()) {
                bindings.values().forEach(SpringTransactionBinding::begin);
            }
        }

        /** This follows every synchronization's {@code beforeCommit}, and an exception rolls the transaction back. */
        @Override
        public void beforeCommit(TransactionExecution transaction) {
            if (transaction.isNewTransaction()) {
                bindings.values().forEach(binding -> binding.prepare(transaction));
            }
        }
    }
}
