# Regular expressions, hashes and sorting. Usage: perl words.pl FILE LINES
use strict;

my ($file, $limit) = @ARGV;
my (%count, $length);
open my $text, '<', $file or die "$file: $!";
while (my $line = <$text>) {
    last if $. > $limit;
    $count{lc $1}++ while $line =~ /([A-Za-z_]\w+)/g;
    $line =~ s/\s+/ /g;
    $length += length join ',', reverse split / /, $line;
}
my @ranking = sort { $count{$b} <=> $count{$a} or $a cmp $b } keys %count;
print scalar(@ranking), " $length @ranking[0 .. 9]\n";
