package com.example.tables;

public record Loan(long id, String reader) {}
