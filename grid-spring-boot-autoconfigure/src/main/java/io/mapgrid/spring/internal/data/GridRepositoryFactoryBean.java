package io.mapgrid.spring.internal.data;

import io.mapgrid.Grid;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.data.auditing.DateTimeProvider;
import org.springframework.data.auditing.IsNewAwareAuditingHandler;
import org.springframework.data.domain.AuditorAware;
import org.springframework.data.mapping.callback.EntityCallbacks;
import org.springframework.data.mapping.context.PersistentEntities;
import org.springframework.data.repository.Repository;
import org.springframework.data.repository.core.EntityInformation;
import org.springframework.data.repository.core.RepositoryInformation;
import org.springframework.data.repository.core.RepositoryMetadata;
import org.springframework.data.repository.core.support.PersistentEntityInformation;
import org.springframework.data.repository.core.support.RepositoryFactoryBeanSupport;
import org.springframework.data.repository.core.support.RepositoryFactorySupport;
import org.springframework.data.repository.query.DefaultParameters;
import org.springframework.data.repository.query.QueryLookupStrategy;
import org.springframework.data.repository.query.QueryMethod;
import org.springframework.data.repository.query.ValueExpressionDelegate;
import org.springframework.util.function.SingletonSupplier;

/** Makes one repository. */
public final class GridRepositoryFactoryBean<R extends Repository<T, ID>, T, ID>
        extends RepositoryFactoryBeanSupport<R, T, ID> {

    private final EntityModel model = new EntityModel();
    private @Nullable BeanFactory beans;

    public GridRepositoryFactoryBean(Class<? extends R> repository) {
        super(repository);
        setMappingContext(model);
    }

    @Override
    public void setBeanFactory(BeanFactory beanFactory) {
        super.setBeanFactory(beanFactory);
        beans = beanFactory;
    }

    @Override
    protected RepositoryFactorySupport createRepositoryFactory() {
        Factory factory = new Factory(Objects.requireNonNull(beans), model);
        factory.addRepositoryProxyPostProcessor(
                (proxy, information) -> proxy.addAdvice(new ExceptionTranslationInterceptor()));
        return factory;
    }

    private static final class Factory extends RepositoryFactorySupport {

        private final BeanFactory beans;
        private final EntityModel model;
        private final Map<Class<?>, Entities<?>> entities = new ConcurrentHashMap<>();

        Factory(BeanFactory beans, EntityModel model) {
            this.beans = beans;
            this.model = model;
        }

        @Override
        public EntityInformation<?, ?> getEntityInformation(RepositoryMetadata metadata) {
            return new PersistentEntityInformation<>(model.getRequiredPersistentEntity(metadata.getDomainType()));
        }

        @Override
        protected Class<?> getRepositoryBaseClass(RepositoryMetadata metadata) {
            return MapRepository.class;
        }

        @Override
        protected Object getTargetRepository(RepositoryInformation information) {
            return new MapRepository<>(entitiesOf(information), model, getProjectionFactory());
        }

        @Override
        protected Optional<QueryLookupStrategy> getQueryLookupStrategy(
                QueryLookupStrategy.@Nullable Key key, ValueExpressionDelegate expressions) {
            return Optional.of((method, metadata, projections, namedQueries) -> {
                QueryMethod query = new QueryMethod(method, metadata, projections, DefaultParameters::new);
                return new MethodQuery<>(method, query, entitiesOf(metadata), model);
            });
        }

        private Entities<?> entitiesOf(RepositoryMetadata metadata) {
            return entities.computeIfAbsent(
                    metadata.getDomainType(),
                    type -> new Entities<>(
                            model.getRequiredPersistentEntity(type),
                            model,
                            SingletonSupplier.of(() -> beans.getBean(Grid.class))::obtain,
                            EntityCallbacks.create(beans),
                            SingletonSupplier.of(this::auditing)::obtain));
        }

        private IsNewAwareAuditingHandler auditing() {
            IsNewAwareAuditingHandler handler = new IsNewAwareAuditingHandler(PersistentEntities.of(model));
            beans.getBeanProvider(AuditorAware.class).ifUnique(handler::setAuditorAware);
            beans.getBeanProvider(DateTimeProvider.class).ifUnique(handler::setDateTimeProvider);
            return handler;
        }
    }
}
