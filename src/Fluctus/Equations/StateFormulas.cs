using Fluctus.Symbolics;

namespace Fluctus.Equations;

/// <summary>Turns a state given by name, in variables or in their alternatives, into a formula for each variable.</summary>
internal static class StateFormulas
{
    public static IEnumerable<string> NamesOf(EquationSystem system) =>
        system.Variables.Select(variable => variable.Name!).Concat(system.Alternatives.Select(alternative => alternative.Name));

    /// <summary>Formulas may refer to each other's variables. <paramref name="key"/> names the table that they come from.</summary>
    public static Expr[] Resolve(EquationSystem system, IReadOnlyDictionary<string, Expr> given, string key, bool allowsExtras = false)
    {
        foreach (string name in allowsExtras ? [] : given.Keys.Except(NamesOf(system)))
            throw new InputException($"'{name}' is not a variable of the system.", Wording.Suggest(name, NamesOf(system), "variables")) { Key = $"{key}.{name}" };

        Expr[] values = [.. system.Variables.Select(variable => ValueOf(system, variable, given, key, allowsExtras))];

        // A quantity that is given stands for its own formula, not for a round trip through the variables.
        string[] quantities = [.. given.Keys.Where(name => system.Alternatives.Any(alternative => alternative.Name == name))];
        Expr[] known = [.. system.Variables, .. quantities.Select(name => system.Quantities[name])];
        for (int round = 0; values.Uses(system.Variables); round++)
        {
            if (round > known.Length)
            {
                Expr culprit = system.Variables.First(variable => values.Uses(variable));
                throw new InputException($"The formulas in [{key}] define '{culprit}' by itself.", "Write it as a formula of position and time.") { Key = key };
            }

            values = values.Replace(known, [.. values, .. quantities.Select(name => given[name])]);
        }

        return Calculus.TakeDerivatives(values);
    }

    private static Expr ValueOf(EquationSystem system, Expr variable, IReadOnlyDictionary<string, Expr> given, string key, bool allowsBoth)
    {
        Alternative? other = system.Alternatives.FirstOrDefault(alternative => alternative.Variable == variable);
        Expr? instead = other is null ? null : given.GetValueOrDefault(other.Name);
        if (given.TryGetValue(variable.Name!, out Expr? value))
        {
            return instead is null || allowsBoth ? value
                : throw new InputException($"[{key}] gives both '{variable}' and '{other!.Name}'.", "Keep one of them.") { Key = $"{key}.{other.Name}" };
        }

        return instead is not null ? other!.Formula.Replace([Expr.Symbol(other.Name)], [instead])
            : system.Defaults.FirstOrDefault(fallback => fallback.Variable == variable).Value
            ?? throw new InputException($"[{key}] gives no value for '{variable}'.", $"Add {variable} = ...{(other is null ? "" : $" or {other.Name} = ...")}") { Key = key };
    }
}
