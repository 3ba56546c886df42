package io.mapgrid.spring.data;

import io.mapgrid.Grid;
import io.mapgrid.spring.GridAutoConfiguration;
import io.mapgrid.spring.internal.data.GridRepositoriesRegistrar;
import io.mapgrid.spring.internal.data.RepositoryDefinitions;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.SearchStrategy;
import org.springframework.context.annotation.Import;
import org.springframework.dao.DataAccessException;
import org.springframework.data.repository.Repository;

/** Finds repositories in the application's packages, unless it says where with {@link EnableGridRepositories}. */
@AutoConfiguration(after = GridAutoConfiguration.class)
@ConditionalOnClass({Repository.class, DataAccessException.class})
@ConditionalOnBean(Grid.class)
@ConditionalOnMissingBean(value = RepositoryDefinitions.class, search = SearchStrategy.CURRENT)
@Import(GridRepositoriesRegistrar.Automatic.class)
public final class GridRepositoriesAutoConfiguration {

    GridRepositoriesAutoConfiguration() {}
}
