package io.mapgrid.spring.internal.transaction;

import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Role;
import org.springframework.transaction.PlatformTransactionManager;

/**
 * Makes transaction-aware maps follow Spring's transactions. The grid's auto-configuration imports it, so that no test
 * slice has the one without the other. It is also listed on its own, for an application that makes its own member.
 */
@AutoConfiguration
@ConditionalOnClass(PlatformTransactionManager.class)
public final class GridTransactionAutoConfiguration {

    GridTransactionAutoConfiguration() {}

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static TransactionBindingPostProcessor gridTransactionBindingPostProcessor() {
        return new TransactionBindingPostProcessor();
    }
}
