package io.mapgrid.spring.integration;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.context.annotation.Bean;
import org.springframework.integration.support.locks.DistributedLock;
import org.springframework.integration.support.locks.LockRegistry;

/** Provides a {@link LockRegistry} over {@link Grid#getLock}, unless the application has one of its own. */
@AutoConfiguration(after = GridAutoConfiguration.class)
@ConditionalOnClass({LockRegistry.class, DistributedLock.class})
@ConditionalOnSingleCandidate(Grid.class)
public final class GridLockRegistryAutoConfiguration {

    GridLockRegistryAutoConfiguration() {}

    @Bean
    @ConditionalOnMissingBean(LockRegistry.class)
    LockRegistry<DistributedLock> gridLockRegistry(Grid grid) {
        return new GridLockRegistry(grid);
    }
}
